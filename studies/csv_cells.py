"""Keeping people's text from becoming a formula when a spreadsheet opens a CSV file."""


def no_formula(cell: object) -> object:
    """Put an apostrophe before text that would begin a formula. Numbers stay as they are.

    Where Excel parts columns at semicolons, what follows one begins a cell too.
    """
    if not isinstance(cell, str):
        return cell
    return ";".join(
        f"'{part}" if part.lstrip(' \t\r\n"').startswith(tuple("=+-@")) else part
        for part in cell.split(";")
    )
