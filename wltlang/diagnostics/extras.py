"""How to add an extra. wltlang is on no registry, so its name alone would not find it."""

import json
import re


def how_to_install(extra: str) -> str:
    """The command for the folder, wheel or repository that this copy was installed from."""
    from importlib import metadata

    try:
        origin = json.loads(metadata.distribution("wltlang").read_text("direct_url.json") or "{}")
    except (metadata.PackageNotFoundError, ValueError):
        origin = {}
    if "url" not in origin or origin.get("dir_info", {}).get("editable"):
        editable = "-e " * ("url" in origin)
        return f'run `pip install {editable}".[{extra}]"` in the folder of wltlang\'s source'
    url = re.sub(r"^(https?://)[^/@]*@", r"\1", origin["url"])
    if source := origin.get("vcs_info"):
        url = f"{source['vcs']}+{url}@{source['commit_id']}"
    return f'run `pip install "wltlang[{extra}] @ {url}"`'
