"""Writes a figure as SVG in which the lines and markers are already PDF operators.

WeasyPrint reads an SVG path point by point in Python, which takes longer than to plot it. It
copies the element `operators` to the page as it is (see `weasyprint_extensions.py`). Text, images
and hatching stay SVG, so that text is set in the page's fonts.
"""

import io
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_pdf import PdfFile
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Transform

_CAPS = {"butt": 0, "round": 1, "projecting": 2}
_JOINS = {"miter": 0, "round": 1, "bevel": 2}
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])


def svg(figure: Figure) -> str:
    """Draw a figure of 72 dots to the inch, so that its units are points."""
    drawn = io.StringIO()
    width, height = figure.get_size_inches() * 72
    renderer = _Renderer(width, height, drawn, metadata=_NO_METADATA)
    figure.draw(renderer)
    renderer.finalize()
    return drawn.getvalue()


class _Renderer(RendererSVG):
    """Gathers shapes into one element for as long as their opacity is the same."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._shapes: list[str] = []
        self._opacities = 1.0, 1.0

    def open_group(self, s: str, gid: str | None = None) -> None:
        """Write no groups, each of which would cost as much as a shape."""

    def close_group(self, s: str) -> None:
        pass

    def draw_path_collection(self, *arguments: Any, **options: Any) -> None:
        RendererBase.draw_path_collection(self, *arguments, **options)  # one by one, by draw_path

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        if gc.get_hatch() or gc.get_clip_path()[0]:
            self._flush()
            super().draw_path(gc, path, transform, rgbFace)
        else:
            # An open line is cut at the figure's edge, as it may run out to infinity.
            edge = (0.0, 0.0, self.width, self.height) if rgbFace is None else None
            outline = _outline(path, transform, edge, path.should_simplify and rgbFace is None)
            self._paint(gc, rgbFace, [outline] if outline.strip() else [])

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        marker = _outline(marker_path, marker_trans, None, False)
        points = trans.transform(path.vertices).reshape(-1, 2)
        inside = ((points >= 0) & (points <= (self.width, self.height))).all(axis=1)
        placed = [f"1 0 0 1 {x:.2f} {y:.2f} cm {marker}" for x, y in points[inside].tolist()]
        self._paint(gc, rgbFace, placed if marker.strip() else [])

    def draw_text(self, *arguments: Any, **options: Any) -> None:
        self._flush()
        super().draw_text(*arguments, **options)

    def draw_image(self, *arguments: Any, **options: Any) -> None:
        self._flush()
        super().draw_image(*arguments, **options)

    def finalize(self) -> None:
        self._flush()
        super().finalize()

    def _paint(self, gc: GraphicsContextBase, face: Any, outlines: list[str]) -> None:
        *line_colour, line_opacity = gc.get_rgb()
        face_opacity = 0.0 if face is None else face[3] if len(face) == 4 else 1.0
        if gc.get_forced_alpha():
            line_opacity, face_opacity = gc.get_alpha(), gc.get_alpha() * (face is not None)
        has_line = gc.get_linewidth() > 0 and line_opacity > 0
        if not (outlines and (has_line or face_opacity)):
            return
        opacities = face_opacity or 1.0, line_opacity or 1.0
        if opacities != self._opacities:
            self._flush()
            self._opacities = opacities
        offset, dashes = gc.get_dashes()
        state = [
            f"{_numbers(*line_colour)} RG {_numbers(gc.get_linewidth())} w",
            f"{_CAPS[gc.get_capstyle()]} J {_JOINS[gc.get_joinstyle()]} j",
            f"[{'' if dashes is None else _numbers(*np.ravel(dashes))}] {_numbers(offset or 0)} d",
        ]
        if face_opacity:
            state.append(f"{_numbers(*face[:3])} rg")
        if (box := gc.get_clip_rectangle()) is not None:
            state.append(f"{_numbers(*box.bounds)} re W n")
        paint = "S" if not face_opacity else "B" if has_line else "f"
        self._shapes += ["q", *state, *(f"q {outline} {paint} Q" for outline in outlines), "Q"]

    def _flush(self) -> None:
        if self._shapes:
            upright = f"1 0 0 -1 0 {_numbers(self.height)} cm"
            face, line = map(_numbers, self._opacities)
            self.writer.element(
                "operators", " ".join([upright, *self._shapes]), face=face, line=line
            )
            self._shapes = []


def _outline(path: Path, transform: Transform, edge: Any, simplify: bool) -> str:
    [operators] = PdfFile.pathOperations(path, transform, edge, simplify)
    return operators.pdfRepr().decode()


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.3f}" for value in values)
