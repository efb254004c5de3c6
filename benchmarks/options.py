"""Write each method's table of options, from its declaration, into docs/methods.md."""

from hoswidgets.methods.registry import ALL_METHODS

from .tables import markdown, replace_block


def options_tables():
    rows = {}
    for method in ALL_METHODS.values():
        for option in method.options:
            rows.setdefault(option, []).append(f"`{method.name}`")
    return markdown(
        ["option", "of", "default", "allowed", "meaning"],
        [
            [
                f"`{o.name}`",
                ", ".join(users),
                "automatic" if o.default is None else f"`{o.default!r}`",
                o.allowed,
                o.help,
            ]
            for o, users in rows.items()
        ],
    )


if __name__ == "__main__":
    replace_block("methods.md", "options", options_tables())
