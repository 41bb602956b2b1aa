"""Small pictures of the trios that the finder ranks."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from fsdcore.dominance import Array
from fsdcore.present import style
from fsdcore.present.find.almost_dominance import epsilon_text
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.map.scene import GROUND
from fsdcore.present.map.sentences import BANDS
from fsdcore.problem import Problem
from fsdcore.studies.map.plane import Frame, Plane, almost_dominance_epsilons, margins, plane_of_assets
from fsdcore.studies.map.region import TRIANGLE
from fsdcore.studies.map.trios import TrioRanking

_PIXELS = 280


@dataclass(frozen=True, eq=False)
class Thumbnail:
    assets: list[str]
    image: Image.Image
    outcome: str


def thumbnail(problem: Problem, ranking: TrioRanking, place: int) -> Thumbnail:
    trio, point = ranking.trios[place], ranking.shares[place, :2]
    plane = plane_of_assets(problem, trio)
    found = place < ranking.with_region
    share = Comparison(problem, plane.weights(point)).wrong_share
    outcome = (
        "Some portfolios dominate"
        if found
        else f"The smallest ε is {epsilon_text(share)}"
        if share
        else "None found within the limits"
    )
    return Thumbnail(problem.returns.columns[trio].tolist(), _picture(plane, point, found), outcome)


def _picture(plane: Plane, point: Array, found: bool) -> Image.Image:
    problem, frame = plane.problem, Frame.around(np.vstack([TRIANGLE, point]))
    gaps = plane.gaps(frame.grid(int(np.clip(np.sqrt(1.2e6 / len(plane.returns)), 16, 48))))

    def enlarged(values: Array) -> Array:
        return np.asarray(
            Image.fromarray(values[::-1].astype(np.float32)).resize((_PIXELS, _PIXELS), Image.Resampling.BILINEAR)
        )

    def pixel(at: Array) -> tuple[float, float]:
        across, up = (at - [frame.x, frame.y]) / (2 * frame.radius)
        return _PIXELS * (0.5 + across), _PIXELS * (0.5 - up)

    shares, pixels = (
        enlarged(almost_dominance_epsilons(gaps, problem.margin)),
        np.empty((_PIXELS, _PIXELS, 4), dtype=np.uint8),
    )
    heights = np.sqrt(enlarged(np.maximum(problem.margin - gaps, 0).mean(axis=-1)).clip(0))
    pixels[..., :3] = ImageColor.getrgb(GROUND)
    pixels[..., 3] = 10 + 16 * np.floor(7.99 * (heights - heights.min()) / (np.ptp(heights) or 1))
    for depth, level in enumerate(BANDS, 1):
        pixels[shares <= level] = (*ImageColor.getrgb(style.AMBER), 75 * depth)
    pixels[enlarged(margins(gaps, problem)) >= problem.margin] = (*ImageColor.getrgb(style.PORTFOLIO), 255)
    image = Image.fromarray(pixels)
    pen = ImageDraw.Draw(image)
    pen.polygon(list(map(pixel, TRIANGLE)), outline=style.NEUTRAL, width=3)
    pen.circle(pixel(point), 7, fill=style.PORTFOLIO if found else "#8A5700", outline="white", width=2)
    return image
