using System.Text;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Tests.Binding;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Text;

public sealed class SourceDecoderTests
{
    private const string Sql = "-- @name Größe\nSELECT count(*) FROM customer WHERE name = 'Zoë’s €'";

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16LE")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32LE")]
    [InlineData("utf-32BE")]
    public void Unicode_is_read_with_and_without_a_mark(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.All(new[] { encoding.GetPreamble(), [] }, mark =>
            Assert.Equal((Sql, null), (SourceDecoder.Decode([.. mark, .. encoding.GetBytes(Sql)], out var line), line))
        );
    }

    [Fact]
    public void Other_bytes_are_Windows_1252_and_the_caller_is_told_where() =>
        Assert.Equal(
            ("\n" + Sql, 2),
            (
                SourceDecoder.Decode(
                    CodePagesEncodingProvider.Instance.GetEncoding(1252).GetBytes("\n" + Sql),
                    out var line
                ),
                line
            )
        );

    [Fact]
    public void A_file_that_mixes_encodings_is_refused_with_the_line() =>
        Assert.StartsWith(
            "Line 2 ",
            Assert
                .Throws<DecoderFallbackException>(() => SourceDecoder.Decode([.. "-- é\n'"u8, 0xE9, (byte)'\''], out _))
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_file_that_breaks_its_mark_is_refused() =>
        Assert.Throws<DecoderFallbackException>(() => SourceDecoder.Decode([0xEF, 0xBB, 0xBF, 0xE9, 0x20], out _));

    [Theory]
    [InlineData("\r\n")]
    [InlineData("\r")]
    public void Any_line_ending_gives_the_same_query_and_positions(string ending)
    {
        var query = Front.Bind("\uFEFF" + Sql.Replace("\n", ending));
        Assert.Equal(("Größe", (2, 1)), (query.Name, query.Span.Position));
    }

    [Theory]
    [InlineData("tr-TR")]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    public void The_locale_changes_nothing(string name)
    {
        var culture = new System.Globalization.CultureInfo("");
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NegativeSign) = (",", "−");
        System.Globalization.CultureInfo.CurrentCulture = System
            .Globalization.CultureInfo.GetCultures(System.Globalization.CultureTypes.SpecificCultures)
            .FirstOrDefault(c => c.Name == name, culture);
        var query = Front.Bind(
            "-- @PLAYERS LINEITEM\nSELECT MIN(LINE * -1.5E1) FROM \"LineItem\" WHERE QTY IN (-1, '-2') GROUP BY LINE ORDER BY 1 LIMIT 1"
        );
        Assert.Equal(
            ["-15", "-1", "-2", "-15", "1"],
            TreeWalk.All(query.Select).OfType<Literal>().Select(literal => literal.Text)
        );
    }
}
