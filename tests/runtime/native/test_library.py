import ctypes.util
import subprocess
import sys

import pytest

from specwire_runtime.native import LibraryError
from specwire_runtime.native.library import load

pytestmark = [pytest.mark.once, pytest.mark.skipif(sys.platform != "linux", reason="needs libc")]


def opened(path, required=("abs",)):
    return load(
        path,
        title="Test",
        variable="TEST_LIBRARY",
        default="libnowhere.so",
        declarations="int abs(int); int absent(void);",
        required=required,
    )


def test_the_path_comes_from_the_argument_or_the_environment(monkeypatch):
    libc = ctypes.util.find_library("c")
    assert opened(libc).functions.abs(-3) == 3
    monkeypatch.setenv("TEST_LIBRARY", libc)
    assert opened(None).path == libc


def test_a_missing_library_says_how_to_name_one(tmp_path):
    with pytest.raises(LibraryError, match="libnowhere.so cannot be loaded.*set TEST_LIBRARY"):
        opened(None)
    with pytest.raises(LibraryError, match="there is no such file.*library=PATH"):
        opened(tmp_path / "gone.so")


@pytest.mark.parametrize(
    ("head", "kind"),
    [
        (b"\x7fELF\1\1\1" + bytes(9) + b"\3\0\3\0", "a 32-bit Linux library for x86,"),
        (b"MZ", "a Windows library"),
        (b"<html>", "no Linux or Windows library"),
    ],
)
def test_a_file_for_another_system_is_named_as_that(tmp_path, head, kind):
    (tmp_path / "other.so").write_bytes(head + bytes(200))
    with pytest.raises(LibraryError, match=f"The file is {kind}.* this Python is 64-bit"):
        opened(tmp_path / "other.so")


def test_a_missing_function_is_named():
    with pytest.raises(LibraryError, match="is not the Test library.*lacks absent$"):
        opened(ctypes.util.find_library("c"), ("abs", "absent"))


def test_cffi_is_imported_only_to_load():
    code = "import sys, specwire_runtime.native.thread; sys.exit('cffi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
