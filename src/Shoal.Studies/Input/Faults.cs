using System.Collections;
using Shoal.Models.Inference;

namespace Shoal.Studies.Input;

/// <summary>Collects every fault of a study, each once, so that a user can mend them all in one go.</summary>
internal sealed class Faults : IEnumerable<Fault>
{
    private const int MaxInOneColumn = 20;

    private readonly List<Fault> listed = [];
    private readonly HashSet<(string, int?, string?, string)> seen = [];
    private readonly Dictionary<Location, int> byColumn = [];

    /// <summary>
    /// How many faults have been added, repeats included. Compare it before and after a step to see whether that found any.
    /// </summary>
    public int Raised { get; private set; }

    /// <summary>Takes the warnings that arise as cells are read. While it is null, each stays with its column's table.</summary>
    public Action<Warning>? Listener { get; private set; }

    /// <summary>Does a step with the warnings of the cells that it reads going to a listener, and to no other reader of them.</summary>
    public T Listen<T>(Action<Warning> listener, Func<T> step)
    {
        var outer = Listener;
        HashSet<Warning> heard = [];
        Listener = warning =>
        {
            if (heard.Add(warning))
            {
                listener(warning);
            }
        };
        try
        {
            return step();
        }
        finally
        {
            Listener = outer;
        }
    }

    public void Add(Location location, string message) => Add(new(location, message));

    public void Add(Fault fault)
    {
        Raised++;
        var (file, row, column, key) = fault.Location;
        if (!seen.Add((file, row, column, fault.Message)))
        {
            return;
        }

        var whole = new Location(file, Column: column);
        var isInJson = key is not null && !fault.Location.IsDerived;
        if (isInJson || (byColumn[whole] = byColumn.GetValueOrDefault(whole) + 1) <= MaxInOneColumn)
        {
            listed.Add(fault);
        }
    }

    public IEnumerator<Fault> GetEnumerator() =>
        listed
            .Concat(
                byColumn
                    .Where(each => each.Value > MaxInOneColumn)
                    .Select(each => new Fault(
                        each.Key,
                        $"{each.Value - MaxInOneColumn} more faults here are not listed."
                    ))
            )
            .GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
