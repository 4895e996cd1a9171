namespace Shoal.Studies.Selection;

/// <summary>What ranks the models of a search, as results name it: AICc, or with overdispersion QAICc.</summary>
internal sealed record Criterion(double Overdispersion)
{
    public bool IsQuasi => Overdispersion > 1;

    /// <summary>In a sentence or on an axis.</summary>
    public string Label => IsQuasi ? "QAICc" : "AICc";

    /// <summary>As a field or a column.</summary>
    public string Key => IsQuasi ? "qaicc" : "aicc";

    public string Equation =>
        IsQuasi
            ? "QAICc = −2 logLik / c + 2K + 2K(K + 1)/(n − K − 1), with K = k + 1"
            : "AICc = −2 logLik + 2k + 2k(k + 1)/(n − k − 1)";

    /// <summary>A score for a field named for AICc, which is absent under the other criterion.</summary>
    public T? Aicc<T>(T score)
        where T : struct => IsQuasi ? null : score;

    /// <summary>Likewise for one named for QAICc.</summary>
    public T? Qaicc<T>(T score)
        where T : struct => IsQuasi ? score : null;
}
