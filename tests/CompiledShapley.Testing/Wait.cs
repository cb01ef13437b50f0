namespace CompiledShapley.Testing;

public static class Wait
{
    /// <summary>Polls until something has happened on a server. The limit only keeps a broken test from hanging.</summary>
    public static async Task UntilAsync(string what, Func<Task<bool>> condition)
    {
        var deadline = DateTime.UtcNow.AddMinutes(1);
        while (!await condition())
        {
            await Task.Delay(
                DateTime.UtcNow < deadline ? 10 : throw new TimeoutException($"It did not happen that {what}.")
            );
        }
    }
}
