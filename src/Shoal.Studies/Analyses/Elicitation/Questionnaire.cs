using Shoal.Models.Elicitation;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Elicitation;

/// <summary>The answers of an elicitation, gathered by item. Nothing in it depends on the order of the rows.</summary>
/// <param name="Names">The experts' real names, which the results may not show.</param>
internal sealed record Questionnaire(
    Table Table,
    IReadOnlyList<Item> Items,
    IReadOnlyList<string> Names,
    IReadOnlyList<RowsLeftOut> LeftOut
)
{
    private const int MaxItems = 2_000;
    private const int MaxAnswers = 50_000;
    private const int MaxRounds = 20;

    /// <summary>Warnings about the questions, which name no expert.</summary>
    public IReadOnlyList<Warning> Notes { get; private init; } = [];

    public int[] Rounds => [.. Items.SelectMany(item => item.Replies).Select(reply => reply.Round).Distinct().Order()];

    /// <summary>Null after a fault.</summary>
    public static Questionnaire? Read(ElicitationSettings settings, AnalysisContext context)
    {
        var before = context.Faults.Raised;
        var dataAt = settings.At(nameof(settings.Data));
        if (context.Table(settings.Data, dataAt) is not { } table || AnswerRows.Read(table, settings) is not { } all)
        {
            return null;
        }

        AnswerRow[] rows = [.. all.Where(row => !(row.Round > settings.Round))];
        var bounds = Bounds(settings, table, rows, areSound: context.Faults.Raised == before, context.Faults);
        var asked = rows.GroupBy(row => (row.Question, row.Place))
            .OrderBy(item => item.Key.Question, Labels.Order)
            .ThenBy(item => item.Key.Place, Labels.Order)
            .ToList();
        if (
            rows.Length is 0 or > MaxAnswers
            || asked.Count > MaxItems
            || rows.DistinctBy(row => row.Round).Count() > MaxRounds
        )
        {
            context.Faults.Add(
                dataAt,
                $"There are {rows.Length:N0} answers on {asked.Count:N0} items in the rounds used. An elicitation "
                    + $"takes from 1 to {MaxAnswers:N0} answers, on up to {MaxItems:N0} items, in up to {MaxRounds} rounds."
            );
        }

        if (context.Faults.Raised > before)
        {
            return null;
        }

        var experts = Experts(asked, settings.Anonymous);
        Reply ReplyOf(AnswerRow row) =>
            new(
                experts[row.Expert],
                row.Round,
                row.Weight,
                row.Answer,
                Opinion.From(row.Answer, bounds[row.Question].Floor, bounds[row.Question].Ceiling)
            );

        Item[] items =
        [
            .. asked.Select(item => new Item(
                item.Key.Question,
                item.First().Key,
                table.At(item.First().Row),
                [.. item.OrderBy(row => experts.IndexOf(row.Expert)).ThenBy(row => row.Round).Select(ReplyOf)]
            )),
        ];
        foreach (var item in items.Where(item => item.Standing().All(reply => reply.Weight == 0)))
        {
            context.Faults.Add(
                item.Origin with
                {
                    Column = "weight",
                },
                $"Every answer on {item.Name} has a weight of zero. " + "Give one of them a weight."
            );
        }

        RowsLeftOut[] leftOut =
        [
            new("without an answer", table.RowCount - all.Length),
            new("from a later round", all.Length - rows.Length),
            new("revised in a later round", rows.Length - items.Sum(item => item.Standing().Count())),
        ];
        Warning[] notes =
        [
            .. Unanswered(table, settings, items),
            .. bounds.OrderBy(each => each.Key, Labels.Order).Select(each => each.Value.Note).OfType<Warning>(),
        ];
        Array.ForEach(notes, context.Warn);
        return context.Faults.Raised > before ? null : new(table, items, [.. experts.Keys], leftOut) { Notes = notes };
    }

    /// <summary>The reader's warnings quote cells, which may be names.</summary>
    public Warning Conceal(Warning warning) =>
        !Notes.Contains(warning)
        && Names.Any(name => warning.Message.Contains(name, StringComparison.OrdinalIgnoreCase))
            ? warning with
            {
                Message =
                    $"A note on table \"{Table.Name}\" may name an expert. Set \"anonymous\" to false to read it.",
            }
            : warning;

    /// <summary>Names the items that are in the table, but that nobody answered in the rounds used.</summary>
    private static IEnumerable<Warning> Unanswered(Table table, ElicitationSettings settings, Item[] items)
    {
        var questions = table.Find("question")!;
        Column[] keys = [.. settings.By.Select(role => table.Find(role)!)];
        var listed = table
            .Rows.Where(row => keys.Append(questions).All(column => column.Text(row) is not null))
            .Select(row =>
                new Item(questions.Text(row)!, [.. keys.Select(key => key.Text(row)!)], table.At(row), []).Name
            );
        if (listed.Except(items.Select(item => item.Name)).Order(Labels.Order).ToList() is [_, ..] lost)
        {
            yield return new(
                Warning.RowsDropped,
                $"There is no result for {Warning.List(lost)}, which nobody answered in " + "the rounds used."
            );
        }
    }

    /// <summary>
    /// By name, what to call each expert. Numbers follow the answers, since the order of names or of rows would give them away.
    /// </summary>
    private static OrderedDictionary<string, string> Experts(IEnumerable<IEnumerable<AnswerRow>> items, bool anonymous)
    {
        var answers = items.SelectMany(item => item.OrderBy(row => row.Round)).GroupBy(row => row.Expert);
        static string Content(AnswerRow row) => $"{row.Question} {row.Place} {row.Round} {row.Weight} {row.Answer}";
        return anonymous
            ? new(
                answers
                    .OrderBy(own => Digest.Of(own.Select(Content)), StringComparer.Ordinal)
                    .Select((own, i) => KeyValuePair.Create(own.Key, $"Expert {i + 1}"))
            )
            : new(
                answers
                    .Select(own => own.Key)
                    .Order(StringComparer.Ordinal)
                    .Select(name => KeyValuePair.Create(name, name))
            );
    }

    /// <param name="areSound">Whether the rows were read without a fault, so that bounds can be inferred from them.</param>
    private static Dictionary<string, QuestionBounds> Bounds(
        ElicitationSettings settings,
        Table table,
        AnswerRow[] rows,
        bool areSound,
        Faults faults
    )
    {
        var bounds = rows.GroupBy(row => row.Question).ToDictionary(own => own.Key, Of);
        foreach (var question in settings.Bounds.Keys.Except(bounds.Keys))
        {
            faults.Add(
                settings.At(nameof(settings.Bounds), question),
                Spelling.Unknown("question", question, bounds.Keys)
            );
        }

        foreach (var row in rows)
        {
            var (floor, ceiling, _) = bounds[row.Question];
            if (row.Answer.Low < floor || row.Answer.High > ceiling)
            {
                table
                    .Find(row.Answer.Low < floor ? "low" : "high")!
                    .Fault(row.Row, $"This is outside the \"bounds\" of {row.Question}.");
            }

            if (settings.By.Contains(row.Question, StringComparer.OrdinalIgnoreCase))
            {
                table
                    .Find("question")!
                    .Fault(row.Row, "A question becomes a column, so it cannot share a name with one in \"by\".");
            }
        }

        return bounds;

        QuestionBounds Of(IGrouping<string, AnswerRow> own) =>
            settings.Bounds.GetValueOrDefault(own.Key) is { } given ? QuestionBounds.Given(given)
            : areSound ? QuestionBounds.Infer(own.Key, [.. own], table.Find("high")!)
            : QuestionBounds.None;
    }
}
