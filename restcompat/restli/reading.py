"""Opens the resources of one side of a comparison, one at a time."""

from restcompat.files.tree import File
from restcompat.pegasus.loader import Loader
from restcompat.restli.contract import IDL, SNAPSHOT, Api, Generated, Stored
from restcompat.restli.restspec import Restspec
from restcompat.restli.snapshot import Snapshot, ask_for_models, read_either, read_idl, read_snapshot


class Reading:
    def __init__(self, api: Api) -> None:
        self.api = api
        self._loaders: dict[File, Loader | None] = {}

    def snapshot(self, resource: Generated | Stored, earlier: Snapshot | None = None) -> Snapshot:
        """The fullest description that there is of a resource."""
        if isinstance(resource, Generated):
            return resource.snapshot
        if SNAPSHOT in resource.files:
            return read_snapshot(resource.files[SNAPSHOT], earlier)
        if IDL in resource.files:
            return self._with_models(read_idl(resource.files[IDL]), resource.files[IDL])
        either = read_either(resource.files[""])
        return either if either.models else self._with_models(either.restspec, resource.files[""])

    def _with_models(self, restspec: Restspec, idl: File) -> Snapshot:
        # Beside a canonical IDL are today's models, not those that it was published with.
        if self.api.role == "canonical":
            return Snapshot(restspec, None)
        folder = idl.parent
        if folder not in self._loaders:
            self._loaders[folder] = _loader_beside(folder)
        loader = self._loaders[folder]
        if loader:
            ask_for_models(restspec, loader)
            return Snapshot(restspec, loader.finish())
        note = f"models were not compared, since {self.api.label} has only IDLs for them and no pegasus folder beside"
        if restspec.listed and note not in self.api.notes:
            self.api.notes.append(note)
        return Snapshot(restspec, None)


def _loader_beside(idl_folder: File) -> Loader | None:
    roots = [idl_folder / "../pegasus"]
    if idl_folder.parent.name == "mainGeneratedRest":
        roots.append(idl_folder / "../../main/pegasus")
    if idl_folder.name != "idl" or not (roots := [root for root in roots if root.is_folder()]):
        return None

    from restcompat.pegasus.search_path import SearchPath

    return Loader(SearchPath(roots))
