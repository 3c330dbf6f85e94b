#!/bin/sh
# Gives tests/windows/ its Windows: a Wine prefix with C:\Python and, for pip, C:\wheels.
# What is marked "Wine 8" makes up for something that real Windows has.
set -eu
cd "$(dirname "$0")/.."

PYTHON_VERSION=3.12  # the last whose time.monotonic is coarse
BIN=.venv/bin
export WINEPREFIX="$PWD/.venv/wine" WINEDEBUG=-all
DRIVE="$WINEPREFIX/drive_c"

fail() {
    echo "$1" >&2
    exit 1
}

make_prefix() (
    # Wine links its user's folders to those in HOME, and would offer to download Mono and Gecko.
    export HOME="$WINEPREFIX" WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe='
    unset DISPLAY WAYLAND_DISPLAY
    trap 'wineserver --kill; wineserver --wait' EXIT
    wine wineboot --init </dev/null
    wine winecfg -v win10 </dev/null
    # Windows that are drawn nowhere, so that a key press has one to go to.
    wine reg add 'HKCU\Software\Wine\Drivers' /v Graphics /d null /f </dev/null
    find "$DRIVE/users" -type l -delete
    rm "$WINEPREFIX/dosdevices/z:"
)

install_python() {
    micromamba create --quiet --yes --always-copy --prefix "$DRIVE/Python" --platform win-64 \
        --override-channels --channel conda-forge "python=$PYTHON_VERSION"
    rm -rf "$DRIVE/Python/lib"  # Linux's place for pip, which Wine confuses with Lib
    rm "$DRIVE/Python/DLLs/_wmi.pyd"  # Wine 8: its query crashes, and `platform` can do without
    sed -i 's/hasattr(_winapi, "CopyFile2")/False/' "$DRIVE/Python/Lib/shutil.py"  # Wine 8
    cp tests/windows/wine_gaps.py "$DRIVE/Python/Lib/sitecustomize.py"
}

download_wheels() {
    # The launcher's own extras, and those that the tests add by pasting the install advice.
    extras=$(cd scripts && "../$BIN/python" -B -c \
        'import start; print(*(f"--extra={e}" for e in sum(start.EXTRAS.values(), ["export", "keys"])))')
    # Wine 8 cannot load the Rust library that later versions of typer bring.
    sed -E 's/^typer==[^ ]+/typer==0.21.1/; s/^click==[^ ]+/click==8.3.1/' constraints.txt \
        >"$WINEPREFIX/constraints.txt"
    # pip would choose the dependencies of this system, so uv chooses. hatchling builds Mindlark.
    # shellcheck disable=SC2086  # one argument for each extra
    printf '%s\n' hatchling editables |
        $BIN/uv pip compile --quiet --system-certs pyproject.toml - $extras --only-binary :all: \
            --constraints "$WINEPREFIX/constraints.txt" \
            --python-platform windows --python-version $PYTHON_VERSION -o "$WINEPREFIX/wheels.txt"
    $BIN/python -m pip download --quiet --no-deps --only-binary :all: --platform win_amd64 \
        --python-version $PYTHON_VERSION --requirement "$WINEPREFIX/wheels.txt" --dest "$DRIVE/wheels"
}

[ "$(uname -sm)" = "Linux x86_64" ] || fail "The Windows tests need Linux on x86-64."
if ! command -v wine >/dev/null || ! command -v wineserver >/dev/null; then
    command -v apt-get >/dev/null || fail "Install 64-bit Wine 8 or later, then try again."
    scripts/system-packages.sh wine wine64
fi

recipe=$(wine --version | cat - scripts/windows-setup.sh scripts/start.py tests/windows/wine_gaps.py \
    pyproject.toml constraints.txt | cksum)
[ "$(cat "$WINEPREFIX/ready" 2>/dev/null)" != "$recipe" ] || exit 0

command -v micromamba >/dev/null || fail "The Windows Python comes from conda-forge, by micromamba.
Install that (https://mamba.readthedocs.io, under Installation), then try again."
echo "Setting up Wine and a Windows Python in .venv/wine."
rm -rf "$WINEPREFIX"
mkdir "$WINEPREFIX"
make_prefix
install_python
download_wheels
echo "$recipe" >"$WINEPREFIX/ready"
