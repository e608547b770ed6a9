"""What the paged formats need to show figures and a logo."""

import io
from collections.abc import Callable
from typing import Literal

from PIL import Image, ImageOps

from ringtrial.documents.content import Figure

Draw = Callable[[Figure, Literal["svg", "png"]], bytes]

_LOGO_PIXELS = (1200, 400)


def logo_png(logo: bytes) -> bytes:
    """Return a logo as a small PNG without metadata, or raise ValueError."""
    try:
        with Image.open(io.BytesIO(logo), formats=["PNG", "JPEG"]) as source:
            image = ImageOps.exif_transpose(source).convert("RGBA")
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValueError("The logo cannot be read. Save it as a PNG or JPEG file.") from error
    image.thumbnail(_LOGO_PIXELS)
    image.info.clear()
    output = io.BytesIO()
    image.save(output, "PNG")
    return output.getvalue()
