using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer<RunsLongAttribute.Orderer>]

namespace Shoal.Testing;

/// <summary>A class's tests run one after another. So a long class starts first, or it would end with the other cores idle.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class RunsLongAttribute : Attribute
{
    public sealed class Orderer : ITestCollectionOrderer
    {
        private static readonly string[] LongClasses =
        [
            .. typeof(Orderer)
                .Assembly.GetTypes()
                .Where(type => type.IsDefined(typeof(RunsLongAttribute), inherit: true))
                .Select(type => type.FullName),
        ];

        /// <summary>Each class is a collection, whose name holds that of the class.</summary>
        public IReadOnlyCollection<TTestCollection> OrderTestCollections<TTestCollection>(
            IReadOnlyCollection<TTestCollection> testCollections
        )
            where TTestCollection : ITestCollection =>
            [
                .. DefaultTestCollectionOrderer
                    .Instance.OrderTestCollections(testCollections)
                    .OrderByDescending(each => each.TestCollectionDisplayName.Split(' ').Intersect(LongClasses).Any()),
            ];
    }
}
