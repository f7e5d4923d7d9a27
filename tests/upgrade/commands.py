"""A release's commands with their arguments, as data."""

from django.core.management import BaseCommand, get_commands, load_command_class


def describe_commands():
    apps = {name: app for name, app in get_commands().items() if app in ("config", "dispatch")}
    of_django = _arguments(BaseCommand())
    return {
        name: {
            flag: argument
            for flag, argument in _arguments(load_command_class(app, name)).items()
            if flag not in of_django
        }
        for name, app in sorted(apps.items())
    }


def _arguments(command):
    actions = command.create_parser("jitney", "")._actions
    unnamed = [action for action in actions if not action.option_strings]
    named = {flag: action for action in actions for flag in action.option_strings}
    named |= {f"argument {number}": action for number, action in enumerate(unnamed, 1)}
    return {
        flag: {
            "required": action.required,
            "takes_value": action.nargs != 0,
            "takes_several": action.nargs in ("*", "+") or "Append" in type(action).__name__,
            "choices": action.choices and list(action.choices),
        }
        for flag, action in named.items()
    }
