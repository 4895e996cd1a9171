using Shoal.Models.Inference;
using Shoal.Studies.Catches;
using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>Reads what each visit found, as the detection, class or count that the model takes.</summary>
internal static class ResponseReader
{
    /// <summary>By row; NaN where the response is missing.</summary>
    public static double[] Read(SurveySettings settings, Table table, Column column, Faults faults)
    {
        var cuts = (settings as ICutSettings)?.Cuts ?? [];
        var highest = settings.HighestResponse;
        var fewest = Math.Min(highest, 2);
        if (
            cuts.Count > 0
            && (
                cuts.Count < fewest
                || cuts.Count > highest
                || cuts.Prepend(0).Zip(cuts).Any(pair => pair.Second <= pair.First)
            )
        )
        {
            var wanted =
                highest == 1 ? "one cut"
                : highest == 2 ? "two cuts (or more, with \"form\": \"ordered-probit\")"
                : $"2 to {highest} cuts";
            faults.Add(
                settings.At(nameof(ICutSettings.Cuts)),
                $"This model takes {wanted}, above zero and rising. " + "A class begins at its cut."
            );
        }

        return
        [
            .. table.Rows.Select(row =>
            {
                var count = column.Indicator(row);
                if (count < 0 || count % 1 > 0)
                {
                    column.Fault(
                        row,
                        $"A count is a whole number, zero or more, but this is {column.Text(row)}. Correct it, or write NA."
                    );
                }
                else if (cuts.Count == 0 && count > highest)
                {
                    column.Fault(
                        row,
                        $"This model takes responses from 0 to {highest:N0}, but this is {column.Text(row)}."
                            + (
                                settings is ICutSettings
                                    ? $" To turn counts into classes, give \"cuts\", such as {(highest == 1 ? "1" : "[1, 5]")}."
                                    : ""
                            )
                    );
                }

                return double.IsNaN(count)
                    ? count
                    : Math.Clamp(cuts.Count == 0 ? Math.Floor(count) : cuts.Count(cut => count >= cut), 0, highest);
            }),
        ];
    }

    /// <summary>A warning if the visits that found nothing seem to be missing from the table.</summary>
    public static IEnumerable<Warning> CheckZeros(SurveyFrame frame, Column column) =>
        MissingZeros.In(
            frame.Table,
            column,
            [
                .. from each in frame.Seasons
                from visit in frame.Survey.Layout.VisitsIn(each.Season).All
                let row = frame.VisitRows[visit]
                select (row, column.Indicator(row), each.Season, (string?)null),
            ],
            "visit"
        );
}
