using System.Globalization;
using System.Text.Json;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.Json;

/// <summary>How numbers, estimates and the values of columns are written in JSON.</summary>
internal static class JsonValues
{
    // More than the longest double, -2.2250738585072014E-308.
    private const int MaxDoubleLength = 32;

    public static void WriteEstimate(this Utf8JsonWriter json, Estimate estimate)
    {
        var isExact = estimate.StdError == 0 && estimate.Low == estimate.Value && estimate.High == estimate.Value;
        if (isExact && double.IsFinite(estimate.Value))
        {
            json.WriteExact(estimate.Value);
            return;
        }

        json.WriteDouble("value"u8, estimate.Value);
        json.WriteDouble("stdError"u8, estimate.StdError);
        json.WriteDouble("low"u8, estimate.Low);
        json.WriteDouble("high"u8, estimate.High);
    }

    public static void WriteStoredView(this Utf8JsonWriter json, DateTimeOffset? refreshedAt)
    {
        json.WriteBoolean("storedView"u8, refreshedAt is not null);
        if (refreshedAt is { } time)
        {
            json.WriteString("viewRefreshedAt"u8, Wording.Instant(time));
        }
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string?> items)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStringValue(item);
        }

        json.WriteEndArray();
    }

    public static void WriteColumns(
        this Utf8JsonWriter json,
        ReadOnlySpan<byte> name,
        IReadOnlyList<ColumnShape> columns,
        ReadOnlySpan<Datum> values
    )
    {
        json.WriteStartObject(name);
        for (var i = 0; i < values.Length; i++)
        {
            json.WritePropertyName(columns[i].Name);
            json.WriteDatum(values[i]);
        }

        json.WriteEndObject();
    }

    public static void WriteDouble(this Utf8JsonWriter json, ReadOnlySpan<byte> name, double? value)
    {
        json.WritePropertyName(name);
        json.WriteDouble(value);
    }

    /// <summary>JSON has no NaN or infinity, so those are strings, spelled as PostgreSQL and JavaScript read them.</summary>
    public static void WriteDouble(this Utf8JsonWriter json, double? value)
    {
        switch (value)
        {
            case null:
                json.WriteNullValue();
                break;
            case { } number when double.IsFinite(number):
                json.WriteNumberValue(number + 0.0);
                break;
            case { } number:
                json.WriteStringValue(number.ToString(CultureInfo.InvariantCulture));
                break;
        }
    }

    public static void WriteDatum(this Utf8JsonWriter json, Datum value)
    {
        switch (value.Kind)
        {
            case DatumKind.Boolean:
                json.WriteBooleanValue(value.Boolean);
                break;
            case DatumKind.Exact when value.Numeric is { Scale: 0 } whole && whole.TryGetSmall(out var small):
                json.WriteNumberValue(small);
                break;
            case DatumKind.Exact:
                json.WriteRawValue(value.ToText()!, skipInputValidation: true);
                break;
            case DatumKind.Double:
                json.WriteDouble(value.Double);
                break;
            default:
                json.WriteStringValue(value.ToText());
                break;
        }
    }

    /// <summary>Finding a double's digits is most of the work of writing a row, and an exact value has the same ones three times.</summary>
    private static void WriteExact(this Utf8JsonWriter json, double value)
    {
        Span<byte> digits = stackalloc byte[MaxDoubleLength];
        (value + 0.0).TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture);
        digits = digits[..length];
        json.WriteDigits("value"u8, digits);
        json.WriteDigits("stdError"u8, "0"u8);
        json.WriteDigits("low"u8, digits);
        json.WriteDigits("high"u8, digits);
    }

    private static void WriteDigits(this Utf8JsonWriter json, ReadOnlySpan<byte> name, ReadOnlySpan<byte> digits)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(digits, skipInputValidation: true);
    }
}
