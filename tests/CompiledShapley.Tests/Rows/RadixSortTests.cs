using CompiledShapley.Data;

namespace CompiledShapley.Tests.Rows;

public sealed class RadixSortTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(50, 0)]
    [InlineData(100_000, 0)]
    [InlineData(1000, 600)]
    public void Numbers_are_sorted_and_equal_ones_keep_their_order(int different, int exponents)
    {
        var random = new Random(different);
        double[] numbers =
        [
            .. Enumerable
                .Range(0, 5000)
                .Select(_ =>
                    Math.ScaleB((random.Next(different) - (different / 2)) / 3.0, random.Next(-exponents, exponents))
                ),
        ];
        int[] places = [.. Enumerable.Range(0, numbers.Length)];
        var expected = places.OrderBy(place => numbers[place]).ToArray();

        RadixSort.SortStably<int>(Array.ConvertAll(numbers, SortKeys.Of), places);

        Assert.Equal(expected, places);
    }
}
