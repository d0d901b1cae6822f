"""The verdicts by law, and the scenes that were not simply right."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from benchmarks.markdown import hardware, table

# A line that the program laws prints.
Scene = dict[str, Any]

RIGHT = "right"
SILENTLY_WRONG = "silently wrong"
CRASHED = "crashed"
VERDICTS = (RIGHT, "warned and right", "warned and wrong", "refused", "given up", SILENTLY_WRONG, CRASHED)
FAILURES = (SILENTLY_WRONG, CRASHED)
MENDED = "mended by refinement"


def is_mended(scene: Scene) -> bool:
    return bool(scene.get("mended_by_refinement"))


def tally(label: str, scenes: Sequence[Scene]) -> list[str]:
    verdicts = Counter(scene["verdict"] for scene in scenes)
    counts = [
        len(scenes),
        sum(scene["dimension"] == 3 for scene in scenes),
        *(verdicts[verdict] for verdict in VERDICTS),
        sum(map(is_mended, scenes)),
    ]
    return [label, *map(str, counts)]


def verdict_table(scenes: Sequence[Scene]) -> str:
    laws = dict.fromkeys(scene["law"] for scene in scenes)
    rows = [tally(law, [scene for scene in scenes if scene["law"] == law]) for law in laws]
    header = ["Law", "Scenes", "In 3D", *(column.capitalize() for column in (*VERDICTS, MENDED))]
    return table(header, [*rows, tally("**all**", scenes)])


def size_of(miss: dict[str, Any] | None) -> str:
    if miss is None:
        return ""
    return "not finite" if miss["size"] is None else f"{miss['size']:.2g}"


def scene_row(scene: Scene) -> list[str]:
    miss = scene.get("miss")
    messages = [scene["error"], *dict.fromkeys(scene.get("warnings", []))]
    return [
        str(scene["seed"]),
        f"{scene['law']}, {scene['dimension']}D",
        MENDED if is_mended(scene) else scene["verdict"],
        size_of(miss),
        size_of(scene.get("refined_miss")),
        miss["where"] if miss else "",
        " ".join(" ".join(messages).split()),
    ]


def scene_table(scenes: Sequence[Scene]) -> str:
    listed = [scene for scene in scenes if scene["verdict"] != RIGHT or is_mended(scene)]
    listed.sort(key=lambda scene: -VERDICTS.index(scene["verdict"]))
    header = ["Seed", "Law", "Verdict", "Miss", "Refined", "Worst comparison", "Error and warnings"]
    return table(header, map(scene_row, listed)) if listed else "There are none."


def blocks(scenes: Sequence[Scene]) -> list[str]:
    minutes = sum(scene["seconds"] for scene in scenes) / 60
    return [
        "# A campaign of laws",
        f"Seeds {scenes[0]['seed']} to {scenes[-1]['seed']}, in {minutes:.1f} minutes of one core"
        f" ({hardware()}).",
        "A scene that misses its law by over 1% is run again with its cells and its step halved, or in 3D cut"
        " by a third. It is wrong if it then misses by over 5%, or by over 1% without having shrunk by a"
        " fifth. A change of units, mirror or order is wrong if it misses by over 1e-4. The last column"
        " counts the right scenes that missed by over 5% on the drawn mesh, with no warning.",
        verdict_table(scenes),
        "## Scenes that were not simply right",
        "`laws --first SEED --verbose` describes a scene and runs it. `scenes.jsonl` describes them all.",
        scene_table(scenes),
    ]
