"""What `setup.py` changes in mypyc's C before it is compiled. No edit changes a result, or drops a check that can fail.

The patterns are those of the pinned mypy. One that no longer matches leaves the code as it was.
"""

import ast
import re
from collections import Counter
from pathlib import Path

_FUNCTION = re.compile(r"^\w[^\n;]*?\b(?P<name>CPyDef_\w+)\(.*\) \{\n(?:.*\n)*?\}$", re.MULTILINE)
# What mypyc returns for an exception from a function of signed or of unsigned integers.
_FAILURE = r"(?:-113|239)"
_INDEX_CHECK = r"    \w+ = \(int64_t\)(?P<vec>\w+)\.len;\n    (?P<fits>\w+) = \(uint64_t\)\w+ < \(uint64_t\)\w+;\n"
_WORD_READ = re.compile(
    r"(?P<both>(?P<word>\w+) = (?P<call>CPyBytes_ReadU64LE\((?P<data>\w+), (?P<at>\w+)\));\n"
    r"    (?P<failed>\w+) = (?P=word) == 239;)\n    if \(unlikely\((?P=failed)\)\)[\s{]+goto (?P<label>\w+);"
)


def edit(text: str, modules: list[str]) -> str:
    text = _FUNCTION.sub(_edit_function, text)
    for step in (trust_calls_that_cannot_fail, expect_indexes_to_fit, expect_ascii):
        text = step(text)
    return restore_docstrings(text, modules)


def _edit_function(function: re.Match[str]) -> str:
    return check_words_once(prefetch_unused_reads(borrow_indexed_vecs(function[0])))


def borrow_indexed_vecs(function: str) -> str:
    """mypyc takes a reference to a vec just to store one number in it, although nothing can free it meanwhile."""
    uses = Counter(re.findall(r"\bcpy_r_r\d+\b", function))
    for match in re.finditer(rf"VEC_[IU]\d+_INCREF\((?P<held>cpy_r_r\d+)\);\n{_INDEX_CHECK}", function):
        vec = match["held"]
        shorter, dropped = re.subn(rf" *VEC_[IU]\d+_(?:INC|DEC)REF\({vec}\);\n", "", function)
        # Declared, read from its attribute, and asked once each for its length and its items.
        if vec == match["vec"] and uses[vec] - dropped == 4 and f"{vec}.items" in function:
            function = shorter
    return function


def prefetch_unused_reads(function: str) -> str:
    """`cells[at]` as a statement asks for that item to be in the cache, and nothing waits until it is."""

    def as_prefetch(read: re.Match[str]) -> str:
        is_unused = len(re.findall(rf"\b{read['item']}\b", function)) == 2
        return f"__builtin_prefetch((void *){read['address']});" if is_unused else read[0]

    return re.sub(r"(?P<item>cpy_r_r\d+) = \*\(u?int\d+_t \*\)(?P<address>cpy_r_r\d+);", as_prefetch, function)


def check_words_once(function: str) -> str:
    """mypyc tests both ends of the range for `read_u64_le`, and then whether the word is its mark for an exception."""
    for read in _WORD_READ.finditer(function):
        word, data, at, failed = read["word"], read["data"], read["at"], read["failed"]
        checked = (
            f"{failed} = (uint64_t){at} >= (uint64_t)Py_MAX(PyBytes_GET_SIZE({data}) - 7, 0);\n"
            f"    {word} = unlikely({failed}) ? {read['call']}"
            f" : (uint64_t)CPyBytes_ReadI64LEUnsafe((const unsigned char *)PyBytes_AS_STRING({data}) + {at});"
        )
        # Only a read that has raised gets to this label now.
        certain, found = re.subn(rf"(?m)(^{read['label']}: ;\n    \w+ = )PyErr_Occurred\(\)", r"\1Py_None", function)
        if found:
            function = certain.replace(read["both"], checked)
    return function


def trust_calls_that_cannot_fail(text: str) -> str:
    """mypyc asks after every call that returns an integer whether it raised, even if it is plain arithmetic."""
    safe = {function["name"] for function in _FUNCTION.finditer(text) if not re.search(rf"= {_FAILURE};", function[0])}
    call = rf"(?P<call>(?P<result>\w+) = (?P<name>CPyDef_\w+)\(.*\);\n    \w+ = )(?P=result) == {_FAILURE};"
    return re.sub(call, lambda match: match["call"] + "0;" if match["name"] in safe else match[0], text)


def expect_indexes_to_fit(text: str) -> str:
    """Without this, GCC lays out a negative index as the straight path, and every usual access as a jump."""
    return re.sub(rf"(?P<check>{_INDEX_CHECK}    if )\((?P=fits)\)", r"\g<check>(likely(\g<fits>))", text)


def expect_ascii(text: str) -> str:
    """`ord(text[at])` works out a string's layout anew for each character. Ids nearly always have the simplest."""
    usual = r"likely(PyUnicode_IS_COMPACT_ASCII(\1)) ? (CPyTagged)((Py_UCS1 *)((PyASCIIObject *)\1 + 1))[\2] << 1"
    return re.sub(r"CPyStr_GetItemUnsafeAsInt\((\w+), (\w+)\)", rf"{usual} : \g<0>", text)


def restore_docstrings(text: str, modules: list[str]) -> str:
    """mypyc leaves only signatures for `help`. This adds the docstrings of the library's classes and their methods."""
    docs: dict[tuple[str, str], str] = {}
    for module in modules:
        for owner in ast.parse(Path(module).read_text("utf-8")).body:
            if isinstance(owner, ast.ClassDef) and module.startswith("engine/"):
                for node in (owner, *owner.body):
                    if isinstance(node, ast.ClassDef | ast.FunctionDef) and (doc := ast.get_docstring(node)):
                        docs[f"{Path(module).stem}___{owner.name}", node.name] = doc

    def with_docstring(match: re.Match[str]) -> str:
        # mypyc puts the package in front of a module's name where two modules share it.
        doc = docs.get(("___".join(match["owner"].split("___")[-2:]), match["name"]))
        if doc is None:
            return match[0]
        literal = '"' + "".join(f"\\{byte:03o}" for byte in doc.encode()) + '"'
        return match["before"] + (literal if match["old"] == "NULL" else f"{match['old']} {literal}")

    for before in [
        r'CPyType_(?P<owner>\w+)_template_ = \{\s+.*\s+\.tp_name = "(?P<name>\w+)",[^}]*?\.tp_doc = PyDoc_STR\(',
        r'\{"(?P<name>\w+)",\s+\(PyCFunction\)CPyPy_(?P<owner>\w+)___(?P=name),\s+.*?PyDoc_STR\(',
        r'\{"(?P<name>\w+)",\s+\(getter\)(?P<owner>\w+)_get_(?P=name),\s+(?:NULL|\(setter\)\w+),\s+',
    ]:
        text = re.sub(rf'(?P<before>{before})(?P<old>NULL|".*")', with_docstring, text)
    return text
