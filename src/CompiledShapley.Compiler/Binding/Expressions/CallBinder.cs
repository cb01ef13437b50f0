using CompiledShapley.Compiler.Binding.Functions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>A call whose function is chosen and whose arguments are typed.</summary>
/// <param name="Syntax">The call.</param>
/// <param name="Overload">The function.</param>
/// <param name="Args">The arguments, then the sort keys of WITHIN GROUP.</param>
internal sealed record ResolvedCall(CallSyntax Syntax, Overload Overload, Expr[] Args)
{
    /// <summary>False for a function of the schema, and for one that nothing describes.</summary>
    public bool IsBuiltIn { get; init; }

    public string Name =>
        IsBuiltIn ? Syntax.Name.Name : (Overload.Signature.Definition?.Name ?? Syntax.Name).ToString();

    public SqlType Type =>
        (IsBuiltIn ? FunctionFacts.Refine(Name, Args, Overload.Result) : Overload.Result).Collated(
            Collation.Derive([Overload.Result, .. Args.Select(arg => arg.Type)])
        );

    public bool Nullable => !IsBuiltIn || FunctionFacts.IsNullable(Name, Args);

    /// <summary>The arguments as they are written, with their names.</summary>
    public Seq<Expr> Written =>
        Syntax
            .Args.Select(
                (arg, i) =>
                    arg is FormSyntax { Form: Form.NamedArgument } named
                        ? new Operation(Op.NamedArgument, Seq.Of(Args[i]), Args[i].Type, Args[i].Nullable)
                        {
                            Symbol = Keywords.Quote(named.Symbol),
                        }
                        : Args[i]
            )
            .ToSeq();
}

/// <summary>Function calls.</summary>
internal static class CallBinder
{
    public static Expr Bind(CallSyntax syntax, Scope scope)
    {
        if (
            syntax is { Args.Count: 1, Name.Schema: null or "pg_catalog", Over: null, HasAggregateClause: false }
            && (syntax.Name.Name == "date" || Signatures.Find(syntax.Name, scope).Count == 0)
            && BuiltInTypes.Find(syntax.Name.Name, []) is { } type
        )
        {
            return scope.Cast(ExprBinder.Bind(Unnamed(syntax.Args[0]), scope), type, syntax.Span);
        }

        // A whole row is spelled out as a JSON object, which row_to_json would not take.
        var isRowToJson =
            syntax is { Name.Name: "row_to_json", Args.Count: 1 }
            && NameBinder.WholeRow(syntax.Args[0], scope) is not null;
        if (
            Resolve(isRowToJson ? syntax with { Name = syntax.Name with { Name = "to_json" } } : syntax, scope)
            is not { } call
        )
        {
            return TypeRules.Invalid;
        }

        var signature = call.Overload.Signature;
        if (signature.Kind != FunctionKind.Plain || syntax.Over is not null || syntax.HasAggregateClause)
        {
            return Permit(call, scope) ? AggregateBinder.Bind(call, scope) : TypeRules.Invalid;
        }

        if (signature.ReturnsSet && !scope.Block.AllowsWindows && scope.Block.Clause != "GROUP BY")
        {
            return scope.Report(
                DiagnosticKinds.MisplacedCall,
                syntax.Span,
                $"{syntax.Name} returns rows, so it cannot be used in {scope.Block.Clause}. Call it in FROM."
            );
        }

        return Inlined(call, scope) ?? (Permit(call, scope) ? Function(call) : TypeRules.Invalid);
    }

    public static FunctionCall Function(ResolvedCall call) =>
        new(call.Name, call.Written, call.Type, call.Nullable)
        {
            IsBuiltIn = call.IsBuiltIn,
            ReturnsSet = call.Overload.Signature.ReturnsSet,
        };

    /// <summary>Null after an error.</summary>
    public static ResolvedCall? Resolve(CallSyntax syntax, Scope scope)
    {
        var checkpoint = scope.Context.Checkpoint;
        List<ExprSyntax> written =
        [
            .. syntax.Args,
            .. syntax.WithinGroup ? syntax.OrderBy.Select(key => key.Expr) : [],
        ];
        var args =
            written.Count == 1 && WholeRowArguments.Bind(syntax, written[0], scope) is { } row
                ? [row]
                : ExprBinder.BindAll(written.ConvertAll(Unnamed), scope);
        var signatures = Signatures.Find(syntax.Name, scope);
        if (signatures.Count == 0)
        {
            return Undeclared(syntax, args, scope);
        }

        var names = written.ConvertAll(arg =>
            arg is FormSyntax { Form: Form.NamedArgument } named ? named.Symbol : null
        );
        var fitting = signatures.FindAll(s =>
            s.Definition is not null || (s.Kind == FunctionKind.OrderedSet) == syntax.WithinGroup
        );
        var overloads = Overloads.Choose(fitting, Array.ConvertAll(args, arg => arg.Type), names);
        var opaque = args.Any(arg => TypeRules.IsOpaque(arg.Type));
        if (overloads.Count == 0 || (overloads.Count > 1 && !opaque))
        {
            if (!scope.Context.HasErrorsSince(checkpoint))
            {
                Misfit(syntax, args, fitting, overloads.Count > 1, scope);
            }

            return null;
        }

        var overload = (opaque ? ExtensionOverloads.Function(syntax.Name.Name, fitting, args, names, scope) : null)
            ?? (overloads.Count == 1 ? overloads[0] : Blend(overloads));
        var isBuiltIn = overload.Signature.Definition is null;
        for (var i = 0; i < args.Length; i++)
        {
            args[i] =
                overload.Declared[i] == "any" && args[i] is not ParameterRef
                    ? scope.Give(args[i], syntax.WithinGroup ? args[args.Length - 1].Type : SqlType.Text, syntax.Span)
                    : scope.Give(
                        args[i],
                        overload.Types[i],
                        syntax.Span,
                        signatures.Count == 1 && !overload.Declared[i].StartsWith("any", StringComparison.Ordinal)
                            ? Evidence.Argument
                            : Evidence.Guess
                    );
        }

        return isBuiltIn && !CheckTimeField(syntax, args, scope)
            ? null
            : new ResolvedCall(syntax, overload, args) { IsBuiltIn = isBuiltIn };
    }

    /// <summary>Refuses a call that would not give the same result each time, and notes one that may read tables.</summary>
    public static bool Permit(ResolvedCall call, Scope scope)
    {
        var (name, span, function) = (call.Syntax.Name, call.Syntax.Span, call.Overload.Signature.Definition);
        const string Consequence = "so the same players would not always give the same answer";
        var inner = function is null ? null : scope.Context.ReachOf(function).VolatileCall;
        var (kind, message) = function switch
        {
            null when call.Overload.Signature.IsVolatile || FunctionFacts.VolatileExtensions.Contains(name.Name) => (
                DiagnosticKinds.VolatileFunction,
                $"{name} is volatile, {Consequence}. Pass the value as a parameter, or store it in a column."
            ),
            null when FunctionFacts.ReadAnyTable.Contains(name.Name) => (
                DiagnosticKinds.HiddenRead,
                $"{name} reads tables that it is told of in a string, where players cannot be left out. Read them in the query itself."
            ),
            not null when inner is not null => (
                DiagnosticKinds.VolatileFunction,
                $"{name} calls the volatile function {inner}, {Consequence}. Pass the value as a parameter, or store it in a column."
            ),
            not null when call.Overload.Signature.IsVolatile => (
                DiagnosticKinds.VolatileFunction,
                $"{name} is VOLATILE, which is the default, {Consequence}. If it only computes or reads, declare it IMMUTABLE or STABLE."
            ),
            _ => (null, ""),
        };
        kind = scope.Context.OnlyTypes ? null : kind;
        if (kind is not null)
        {
            scope.Report(kind, span, message);
        }
        else if (function is not null)
        {
            scope.Context.Calls.Add((function, scope.Context.Site(span)));
        }

        return kind is null;
    }

    private static Expr? Inlined(ResolvedCall call, Scope scope)
    {
        if (call.Overload.Signature.Definition is not { } function || !scope.Block.MatchesRepeats)
        {
            return Inliner.Scalar(call.Overload, call.Args, scope, call.Syntax.Span);
        }

        var key = (function, call.Written);
        return !scope.Block.Inlined.TryGetValue(key, out var same)
                ? scope.Block.Inlined[key] = Inliner.Scalar(call.Overload, call.Args, scope, call.Syntax.Span)
            : same is null ? null
            : scope.Context.Again(same, call.Syntax.Span);
    }

    private static ExprSyntax Unnamed(ExprSyntax arg) =>
        arg is FormSyntax { Form: Form.NamedArgument } named ? named.Args[0] : arg;

    /// <summary>What all the overloads agree on, where an opaque argument leaves the choice to the database.</summary>
    private static Overload Blend(List<Overload> overloads)
    {
        static SqlType Agreed(IEnumerable<SqlType> types) =>
            types.Distinct().Count() == 1 ? types.First() : SqlType.Unknown;

        var first = overloads.Find(overload => overload.Signature.Definition is not null) ?? overloads[0];
        return first with
        {
            Signature = first.Signature with
            {
                IsVolatile = overloads.Exists(overload => overload.Signature.IsVolatile),
            },
            Types = [.. first.Types.Select((_, i) => Agreed(overloads.Select(overload => overload.Types[i])))],
            Result = Agreed(overloads.Select(overload => overload.Result)),
            IsCertain = false,
        };
    }

    private static bool CheckTimeField(CallSyntax syntax, Expr[] args, Scope scope)
    {
        if (
            syntax.Name.Name is not ("extract" or "date_part" or "date_trunc")
            || args[0] is not Literal { Text: { } text } literal
        )
        {
            return true;
        }

        var field = FunctionFacts.TimeField(text.ToLowerInvariant());
        args[0] = field is not null
            ? literal with
            {
                Text = field,
            }
            : scope.Report(
                DiagnosticKinds.WrongArguments,
                syntax.Args[0].Span,
                $"{text} is not a field of a date or a time.{Spelling.Suggest(text, FunctionFacts.TimeFields)}"
            );
        return field is not null;
    }

    private static void Misfit(CallSyntax syntax, Expr[] args, List<Signature> signatures, bool ambiguous, Scope scope)
    {
        var given = string.Join(
            ", ",
            args.Select(arg => TypeRules.IsUntyped(arg.Type) ? "an untyped constant" : BuiltInTypes.Describe(arg.Type))
        );
        var takes = signatures
            .OrderBy(s => Math.Abs(s.Slots.Count - args.Length))
            .Take(8)
            .Select(s => $"({string.Join(", ", s.Slots.Select(slot => BuiltInTypes.Describe(slot.Type)))})");
        var message =
            signatures.Count == 0
                ? $"{syntax.Name} {(syntax.WithinGroup ? "does not take" : "needs")} WITHIN GROUP (ORDER BY …)."
            : ambiguous ? $"{syntax.Name}({given}) has several meanings. Add a cast."
            : $"There is no function {syntax.Name}({given}). It takes {string.Join(", ", takes)}{(signatures.Count > 8 ? " and more" : "")}.";
        scope.Mismatch(syntax.Span, message, DiagnosticKinds.WrongArguments);
    }

    /// <summary>Extensions' functions are in no dump, so an unknown name is an error only where it looks like a mistake.</summary>
    private static ResolvedCall? Undeclared(CallSyntax syntax, Expr[] args, Scope scope)
    {
        var (name, functions) = (syntax.Name, scope.Context.Schema.Functions);
        var meant = functions.Named(name.Name).FirstOrDefault()?.Name.ToString()
            ?? OtherDialects.Equivalent(name.Name)
            ?? (
                Spelling.Nearest(
                    name.Name,
                    [
                        .. OtherDialects.CommonFunctions,
                        .. functions.Current.Select(f => f.Name.Name),
                        .. Signatures.BuiltInNames,
                    ],
                    name.Name.Length > 2 ? 1 : 0
                )
                    is { } near
                    ? Keywords.Quote(near)
                    : null
            );
        var known =
            FunctionFacts.VolatileExtensions.Contains(name.Name) || FunctionFacts.ReadAnyTable.Contains(name.Name);
        if (meant is not null && !known && (name.Schema is null or "pg_catalog" || functions.Named(name.Name).Any()))
        {
            scope.Report(
                DiagnosticKinds.UnknownFunction,
                name.Span,
                $"There is no function {name}. Did you mean {meant}? If it does exist, add its CREATE FUNCTION to the schema's files."
            );
            return null;
        }

        var isAggregate = syntax.HasAggregateClause || syntax.Over is not null;
        if (!known)
        {
            scope.Report(
                DiagnosticKinds.UndeclaredFunction,
                name.Span,
                $"The schema does not describe {name}. It is taken to be {(isAggregate ? "an aggregate" : "a plain function")} that is not volatile and reads no table."
            );
        }

        var typed = isAggregate ? null : ExtensionOverloads.Function(name.Name, [], args, null, scope);
        var types = typed?.Types ?? [.. args.Select(_ => SqlType.Unknown)];
        var signature = new Signature(
            syntax.WithinGroup ? FunctionKind.OrderedSet
                : isAggregate ? FunctionKind.Aggregate
                : FunctionKind.Plain,
            [],
            SqlType.Unknown
        );
        return new ResolvedCall(
            syntax,
            new Overload(signature, [], [], types, typed?.Result ?? SqlType.Unknown),
            [.. args.Select((arg, i) => scope.Give(arg, types[i], syntax.Span))]
        );
    }
}
