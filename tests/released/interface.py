"""Prints the commands and their options as JSON. Each release's folder holds what it printed."""

import json

import click

from motiontool.cli.main import cli


def interface():
    context = click.Context(cli)
    return {
        name: [
            {
                "names": sorted(item.opts) if isinstance(item, click.Option) else [f"argument {place}"],
                "takes_value": not getattr(item, "is_flag", False),
                "required": item.required,
                "repeats": item.multiple or item.nargs < 0,
                "choices": list(getattr(item.type, "choices", ())),
                "default": item.default if isinstance(item.default, str | int | float) and item.default else None,
            }
            for place, item in enumerate(
                sorted(cli.get_command(context, name).params, key=lambda item: isinstance(item, click.Option))
            )
        ]
        for name in cli.list_commands(context)
    }


if __name__ == "__main__":
    print(
        "{\n"
        + ",\n".join(f'"{name}": [\n' + ",\n".join(map(json.dumps, items)) + "]" for name, items in interface().items())
        + "\n}"
    )
