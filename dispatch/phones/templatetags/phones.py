from django import template

register = template.Library()

_LUMINANCE_OF_EQUAL_CONTRAST = 0.179  # There black and white both give 4.58 to 1.


@register.filter
def ink_on(colour: str) -> str:
    """Black or white, whichever can be read on `#rrggbb` or `#rgb`."""
    digits = colour.removeprefix("#")
    channels = bytes.fromhex(digits if len(digits) == 6 else "".join(d * 2 for d in digits))
    red, green, blue = (_linear(channel / 255) for channel in channels)
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    return "#000" if luminance > _LUMINANCE_OF_EQUAL_CONTRAST else "#fff"


def _linear(value: float) -> float:
    return value / 12.92 if value <= 0.04045 else float(((value + 0.055) / 1.055) ** 2.4)
