using System.Collections;
using Shoal.Studies.Input;

namespace Shoal.Studies.Tables;

/// <summary>Where each row came from, worked out only when a message needs it.</summary>
internal sealed class Origins(int count, Func<int, Location> locate) : IReadOnlyList<Location>
{
    public int Count => count;

    public Location this[int row] => locate(row);

    public IEnumerator<Location> GetEnumerator() => Enumerable.Range(0, count).Select(locate).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
