"""`doctor`."""

import typer


def doctor() -> None:
    """Check the installation, the microphone and the optional tools, and say how to get what is missing."""
    from relisten.checkup import findings

    broken = False
    for one in findings():
        print(f"{'ok' if one.ok else 'BROKEN' if one.needed else 'missing':8} {one.subject}: {one.detail}")
        broken |= one.needed and not one.ok
    if broken:
        raise typer.Exit(1)
