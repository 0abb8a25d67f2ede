"""The `doctor` command, which prints the result of each check of the installation."""

import typer


def doctor() -> None:
    """Check the installation, the microphone and the optional tools, and say how to get what is missing."""
    from relisten.checkup import findings

    is_broken = False
    for finding in findings():
        if finding.ok:
            status = "ok"
        elif finding.needed:
            status = "BROKEN"
            is_broken = True
        else:
            status = "missing"
        print(f"{status:8} {finding.subject}: {finding.detail}")
    if is_broken:
        raise typer.Exit(1)
