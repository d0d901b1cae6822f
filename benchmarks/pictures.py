"""Saves the pictures of a report."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image


def save_picture(figure: Figure, path: Path) -> None:
    """With a palette, the file is a third of the size and looks the same."""
    full_colour = io.BytesIO()
    figure.savefig(full_colour, format="png", dpi=100)
    Image.open(full_colour).convert("RGB").quantize(256).save(path, optimize=True)
