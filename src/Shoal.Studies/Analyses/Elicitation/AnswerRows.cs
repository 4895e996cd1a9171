using Shoal.Models.Elicitation;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Elicitation;

/// <summary>One answer as the table gives it.</summary>
internal sealed record AnswerRow(
    int Row,
    string Expert,
    string Question,
    string[] Key,
    int Round,
    double Weight,
    Answer Answer
)
{
    public string Place => string.Join(" / ", Key);
}

/// <summary>Reads the rows of a table of answers, and raises a fault for each that cannot stand.</summary>
internal static class AnswerRows
{
    private const double MaxMagnitude = 1e100;

    /// <summary>The rows that hold an answer, or null after a fault about the columns.</summary>
    public static AnswerRow[]? Read(Table table, ElicitationSettings settings)
    {
        string[] roles = ["expert", "question", "low", "mode", "high", "confidence"];
        Column?[] columns = [.. roles.Select(role => table.Require(role, settings.At(nameof(settings.Data))))];
        Column?[] keys = [.. settings.By.Select((role, i) => table.Require(role, settings.At(nameof(settings.By), i)))];
        var round = settings.Round is null
            ? table.Find("round")
            : table.Require("round", settings.At(nameof(settings.Round)));
        if (
            columns is not [{ } expert, { } question, { } low, { } mode, { } high, { } confidence]
            || keys.Contains(null)
        )
        {
            return null;
        }

        var weight = table.Find("weight");
        int[] answered = [.. table.Rows.Where(row => (low.Text(row) ?? mode.Text(row) ?? high.Text(row)) is not null)];
        var whole = answered.Any(row => !confidence.HasPercentSign(row) && confidence.Number(row) > 1) ? 100 : 1;
        AnswerRow[] rows =
        [
            .. answered.Select(row => new AnswerRow(
                row,
                expert.RequiredText(row) ?? "",
                question.RequiredText(row) ?? "",
                [.. keys.Select(key => key!.RequiredText(row) ?? "")],
                round is null ? 1 : round.RequiredInteger(row) ?? 0,
                weight is null ? 1 : Weight(weight, row),
                new(Value(low, row), Value(mode, row), Value(high, row), Confidence(confidence, row, whole))
            )),
        ];
        foreach (var row in rows.Where(row => row.Answer.Low > row.Answer.Mode || row.Answer.Mode > row.Answer.High))
        {
            (row.Answer.Low > row.Answer.Mode ? low : high).Fault(
                row.Row,
                "The answer is out of order: it needs low <= mode <= high, but "
                    + $"has {low.Text(row.Row)}, {mode.Text(row.Row)} and {high.Text(row.Row)}."
            );
        }

        var byRow = rows.ToDictionary(row => row.Row);
        table.Index<(string, string Question, string Place, int)>(
            expert,
            row => byRow.TryGetValue(row, out var each) ? (each.Expert, each.Question, each.Place, each.Round) : null,
            key =>
                $"the expert's answer on {$"{key.Question} {key.Place}".TrimEnd()} (unless a \"round\" or a column in "
                + "\"by\" tells them apart)"
        );
        return rows;
    }

    private static double Value(Column column, int row)
    {
        var value = column.RequiredText(row) is null ? double.NaN : column.Number(row);
        if (Math.Abs(value) > MaxMagnitude)
        {
            column.Fault(row, "This is too large. Use a larger unit.");
        }

        return value;
    }

    private static double Weight(Column column, int row)
    {
        var weight = Value(column, row);
        if (weight < 0)
        {
            column.Fault(row, "A weight cannot be negative.");
        }

        return weight;
    }

    /// <param name="whole">What stands for certainty in the cells without a percent sign: 100 or 1.</param>
    private static double Confidence(Column column, int row, int whole)
    {
        var share = column.HasPercentSign(row) ? column.Proportion(row) : Value(column, row) / whole;
        if (share is <= 0.01 or > 1)
        {
            column.Fault(
                row,
                "A confidence is above 1% and at most 100%. Write them all as percentages, such as 80, or all as shares, "
                    + "such as 0.8."
            );
        }

        return share;
    }
}
