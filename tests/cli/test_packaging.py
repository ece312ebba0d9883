import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.command import owl_icv
from tests.support.needs import ROOT, program


def test_installs_from_a_git_url_with_its_data_files(tmp_path):
    """pip builds a wheel on the way. The dependencies are those of this environment."""
    clone, site = tmp_path / "clone", tmp_path / "site"
    shutil.copytree(
        ROOT / "validator", clone / "validator", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, clone)
    identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        subprocess.run(
            [program("git"), *identity, *step], cwd=clone, check=True, capture_output=True
        )
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site]
    subprocess.run([*pip, f"git+{clone.as_uri()}"], check=True)

    def files(folder):
        return {p.relative_to(folder) for p in folder.rglob("*.*") if "__pycache__" not in p.parts}

    products = ROOT / "config" / "products"
    flags = ["-c", products / "constraints.ttl", "--data", products / "data.ttl"]
    done = owl_icv(
        "check",
        *flags,
        program=[site / "bin" / "owl-icv"],
        env={"PYTHONPATH": str(site)},
        cwd=tmp_path,
    )

    assert files(site / "validator") == files(ROOT / "validator")
    assert done.stdout.startswith("Violated: 2 of 3")


def test_scripts_keep_their_line_ends_in_a_windows_checkout(tmp_path):
    git = [program("git"), "-c", "core.autocrlf=true", "-C", tmp_path]
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    script = Path(shutil.copy(ROOT / "config/stack/graphdb-load.sh", tmp_path))
    for step in (["init"], ["add", "."], ["checkout-index", "--all", "--prefix=out/"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    assert (tmp_path / "out" / script.name).read_bytes() == script.read_bytes()
