def equations_of(rows: list) -> dict:
    return {}
