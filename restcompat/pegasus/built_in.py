"""The models that ship inside Rest.li, which projects use without having a file for them."""

from restcompat.files.memory import folder_in_memory

# The doc is Rest.li's, to the letter, because it is written into every snapshot that uses the record.
_EMPTY_RECORD = (
    b'{"type": "record", "name": "EmptyRecord", "namespace": "com.linkedin.restli.common", "doc": "'
    b"An literally empty record.  Intended as a marker to indicate the absence of content where a record type is "
    b"required.  If used the underlying DataMap *must* be empty, EmptyRecordValidator is provided to help enforce "
    b"this.  For example,  CreateRequest extends Request<EmptyRecord> to indicate it has no response body.   Also, a "
    b"ComplexKeyResource implementation that has no ParamKey should have a signature like XyzResource implements "
    b"ComplexKeyResource<XyzKey, EmptyRecord, Xyz>."
    b'", "fields": [], "validate": {"com.linkedin.restli.common.EmptyRecordValidator": {}}}'
)

BUILT_IN = folder_in_memory({"com/linkedin/restli/common/EmptyRecord.pdsc": _EMPTY_RECORD}, "(built in)/")
