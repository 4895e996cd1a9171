using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>One <see cref="SelectionMethod"/>: which variants it fits, and what it reports beyond the fields that all share.</summary>
internal abstract class Search
{
    /// <summary>A line about its size.</summary>
    public abstract string Outlook { get; }

    /// <summary>A sentence for the report's method.</summary>
    public abstract string Method { get; }

    public abstract Task<Tally> RunAsync(IWork work, AnalysisResult result);
}
