using CompiledShapley.Testing.Why;

namespace CompiledShapley.Database.Tests.Why;

/// <summary>A few of the runs whose shares the benchmark <c>drivers</c> measures.</summary>
public sealed class PlantedCauseTests
{
    [Theory]
    [InlineData("Sum", 2)]
    [InlineData("Rate", 4)]
    [InlineData("Mix", 1)]
    [InlineData("Distinct", 3)]
    [InlineData("Median", 1)]
    public async Task The_first_driver_is_the_planted_one(string metric, int seed)
    {
        var star = new PlantedStar(Enum.Parse<PlantedMetric>(metric), PlantedChange.Cause, seed) { Rows = 8000 };

        Assert.Equal(star.Planted, await star.FirstDriverAsync());
    }

    [Fact]
    public async Task A_sample_of_many_rows_shows_it_too()
    {
        var star = new PlantedStar(PlantedMetric.Sum, PlantedChange.Cause, 1) { Rows = 100_000 };

        Assert.Equal(star.Planted, await star.FirstDriverAsync());
    }

    [Theory]
    [InlineData("Sum", "Alike")]
    [InlineData("Rate", "Alike")]
    [InlineData("Median", "Noise")]
    public async Task Without_a_cause_there_is_no_driver(string metric, string change) =>
        Assert.Empty(
            await new PlantedStar(Enum.Parse<PlantedMetric>(metric), Enum.Parse<PlantedChange>(change), 1)
            {
                Rows = 8000,
            }.FirstDriverAsync()
        );
}
