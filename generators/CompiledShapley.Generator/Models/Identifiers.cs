using System.Globalization;
using System.Text;
using Microsoft.CodeAnalysis.CSharp;

namespace CompiledShapley.Generator.Models;

/// <summary>Makes C# identifiers of SQL names, which may hold any character.</summary>
internal static class Identifiers
{
    /// <summary><c>order_id</c>, <c>"Order Id"</c> and <c>"ORDER_ID"</c> give <c>OrderId</c>.</summary>
    public static string Pascal(string name)
    {
        var shouts = !name.Any(char.IsLower);
        var text = new StringBuilder();
        var atWordStart = true;
        foreach (var c in name)
        {
            if (IsWordPart(c))
            {
                text.Append(
                    atWordStart ? char.ToUpperInvariant(c)
                    : shouts ? char.ToLowerInvariant(c)
                    : c
                );
            }

            atWordStart = !IsWordPart(c);
        }

        return text.Length == 0 ? "Unnamed" : WithValidStart(text.ToString());
    }

    public static string Camel(string name)
    {
        var pascal = Pascal(name);
        return Escaped(char.ToLowerInvariant(pascal[0]) + pascal.Substring(1));
    }

    /// <summary>A name that is an identifier already is kept as its author wrote it.</summary>
    public static string Class(string name) =>
        name.Length > 0 && name.All(c => c == '_' || IsWordPart(c)) ? Escaped(WithValidStart(name)) : Pascal(name);

    /// <summary>As the project templates do it: <c>my-app.1</c> gives <c>my_app._1</c>.</summary>
    public static string Namespace(string name) =>
        string.Join(
            ".",
            name.Split(['.'], StringSplitOptions.RemoveEmptyEntries)
                .Select(part => Class(new string([.. part.TrimStart('@').Select(c => IsWordPart(c) ? c : '_')])))
        );

    // C# ignores format characters in an identifier, so two names that differ only in them would collide.
    private static bool IsWordPart(char c) =>
        SyntaxFacts.IsIdentifierPartCharacter(c)
        && char.GetUnicodeCategory(c) is not (UnicodeCategory.ConnectorPunctuation or UnicodeCategory.Format);

    private static string WithValidStart(string name) =>
        SyntaxFacts.IsIdentifierStartCharacter(name[0]) ? name : "_" + name;

    private static string Escaped(string name) =>
        SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None
        && SyntaxFacts.GetContextualKeywordKind(name) == SyntaxKind.None
            ? name
            : "@" + name;
}
