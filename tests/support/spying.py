"""Evidence that a test reached the code that it is about."""

import pkgutil


def spy(monkeypatch, path):
    """A list that gets the result of each call of the function or class with this dotted name."""
    results, original = [], pkgutil.resolve_name(path)

    def watched(*arguments, **options):
        results.append(result := original(*arguments, **options))
        return result

    monkeypatch.setattr(path, watched)
    return results
