"""Matplotlib figures that need no pyplot, and so no window and no global state."""

import io

from matplotlib.figure import Figure


class Picture(Figure):
    """A figure that a notebook shows, whether or not pyplot has been set up there."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()
