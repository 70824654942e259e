/* The C interface of Collatrix. Made by `cargo xtask c-header`; see docs/c.md. */

#ifndef COLLATRIX_H
#define COLLATRIX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Text is UTF-8, well-formed or not, whatever the collation's charset.
#define COLLATRIX_FORM_UTF8 0

// Text is in the collation's own charset, well-formed or not.
#define COLLATRIX_FORM_ENCODED 1

// Invalid or unmappable input is an error, whose message has its offset.
#define COLLATRIX_ON_ERROR_FAIL 0

// It becomes `?` or U+FFFD.
#define COLLATRIX_ON_ERROR_REPLACE 1

// It is left out.
#define COLLATRIX_ON_ERROR_SKIP 2

// A pattern has the escape character that is the default in the collation's dialect.
#define COLLATRIX_ESCAPE_DEFAULT -1

// A pattern has no escape character.
#define COLLATRIX_ESCAPE_NONE -2

// How a call ended. Later releases may add codes.
//
// In every call, a pointer must be NULL or valid for its stated length, a name must end in NUL,
// and a handle must not have been freed. A NULL where a value is needed is an error, and no crash.
// Threads may share handles.
typedef enum CollatrixStatus {
  // All is well.
  COLLATRIX_STATUS_OK = 0,
  // The result does not fit. The buffer holds its start, and `length` is that of all of it.
  COLLATRIX_STATUS_BUFFER_TOO_SMALL = 1,
  // A pointer is NULL, a name is not UTF-8, or a number is out of range.
  COLLATRIX_STATUS_INVALID_ARGUMENT = 2,
  // A fault in the library, or an error that has no code yet.
  COLLATRIX_STATUS_INTERNAL = 3,
  // No charset or collation has this name.
  COLLATRIX_STATUS_UNKNOWN_NAME = 4,
  // A bare name means different things in different engines.
  COLLATRIX_STATUS_AMBIGUOUS_NAME = 5,
  // An option in a name is malformed.
  COLLATRIX_STATUS_INVALID_OPTION = 6,
  // The request cannot be honoured.
  COLLATRIX_STATUS_UNSUPPORTED = 7,
  // Embedded data is damaged.
  COLLATRIX_STATUS_INVALID_DATA = 8,
  // A descriptor is malformed.
  COLLATRIX_STATUS_INVALID_DESCRIPTOR = 9,
  // A collation no longer behaves as its descriptor says.
  COLLATRIX_STATUS_DRIFT = 10,
  // The bytes are not text in their charset.
  COLLATRIX_STATUS_INVALID_TEXT = 11,
  // The target charset has no such character.
  COLLATRIX_STATUS_UNMAPPABLE = 12,
  // A pattern or a text of rules is over its limit.
  COLLATRIX_STATUS_TOO_LONG = 13,
  // A tailoring rule is malformed.
  COLLATRIX_STATUS_INVALID_RULE = 14,
  // A LIKE pattern is malformed.
  COLLATRIX_STATUS_INVALID_PATTERN = 15,
} CollatrixStatus;

// An order on text.
typedef struct CollatrixCollation CollatrixCollation;

// A compiled LIKE pattern. It may outlive its collation.
typedef struct CollatrixLike CollatrixLike;

// Bytes that the caller lends. `data` may be NULL if `length` is 0.
typedef struct CollatrixBytes {
  // The first byte.
  const uint8_t *data;
  // How many there are.
  size_t length;
} CollatrixBytes;

// Room for a result. `data` may be NULL if `capacity` is 0, to ask for the length alone.
typedef struct CollatrixBuffer {
  // Where the result goes. No NUL is added.
  uint8_t *data;
  // How many bytes fit there.
  size_t capacity;
  // Set to the length of the whole result.
  size_t length;
} CollatrixBuffer;

// The keys from `start` up to, but not including, `end`. The caller supplies both buffers.
typedef struct CollatrixRange {
  // The least key in the range.
  struct CollatrixBuffer start;
  // The least key past it, if `has_end`.
  struct CollatrixBuffer end;
  // False if the range runs to the end of the index.
  bool has_end;
  // Whether the range may also hold rows that do not match.
  bool needs_recheck;
} CollatrixRange;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Converts text between two charsets, such as `mysql:latin1` and `UTF-8`. `lost` may be NULL; it
// is set to how many characters were replaced or left out.
enum CollatrixStatus collatrix_convert(const char *from,
                                       const char *to,
                                       uint32_t on_error,
                                       struct CollatrixBytes text,
                                       struct CollatrixBuffer *converted,
                                       uint64_t *lost);

// Opens a collation by its name, such as `mysql:utf8mb4_0900_ai_ci`.
enum CollatrixStatus collatrix_open(const char *name, struct CollatrixCollation **collation);

// Opens the collation that a descriptor names, unless it has drifted.
enum CollatrixStatus collatrix_open_descriptor(const char *descriptor,
                                               struct CollatrixCollation **collation);

// Compiles rules in CLDR's syntax to the collation `custom:NAME`.
enum CollatrixStatus collatrix_open_rules(const char *name,
                                          const char *rules,
                                          struct CollatrixCollation **collation);

// Frees a collation. NULL is allowed.
void collatrix_close(struct CollatrixCollation *collation);

// Gives the full name.
enum CollatrixStatus collatrix_name(const struct CollatrixCollation *collation,
                                    struct CollatrixBuffer *name);

// Gives the descriptor: one line of JSON, to store beside an index.
enum CollatrixStatus collatrix_descriptor(const struct CollatrixCollation *collation,
                                          struct CollatrixBuffer *descriptor);

// Sets `order` to -1, 0 or 1, as `a` sorts before `b`, with it or after it.
enum CollatrixStatus collatrix_compare(const struct CollatrixCollation *collation,
                                       uint32_t form,
                                       struct CollatrixBytes a,
                                       struct CollatrixBytes b,
                                       int *order);

// Gives the sort key. Keys compare by memcmp, the shorter first, as their texts do. What fits of
// a key in a small buffer is a prefix that never contradicts that order.
enum CollatrixStatus collatrix_key(const struct CollatrixCollation *collation,
                                   uint32_t form,
                                   struct CollatrixBytes text,
                                   struct CollatrixBuffer *key);

// Gives a hash that equal texts share, on every platform and in every release.
enum CollatrixStatus collatrix_hash(const struct CollatrixCollation *collation,
                                    uint32_t form,
                                    struct CollatrixBytes text,
                                    uint64_t *hash);

// Gives a range that holds the key of every text that matches a pattern.
enum CollatrixStatus collatrix_like_range(const struct CollatrixLike *like,
                                          struct CollatrixRange *range);

// Gives a range that holds the key of every text that starts with a prefix.
enum CollatrixStatus collatrix_prefix_range(const struct CollatrixCollation *collation,
                                            uint32_t form,
                                            struct CollatrixBytes prefix,
                                            struct CollatrixRange *range);

// Gives the length of the shortest prefix of `high` that is above `low` and not above `high`.
enum CollatrixStatus collatrix_separator(const struct CollatrixCollation *collation,
                                         uint32_t form,
                                         struct CollatrixBytes low,
                                         struct CollatrixBytes high,
                                         size_t *length);

// Gives a length that the key of no text of so many characters exceeds.
enum CollatrixStatus collatrix_max_key_length(const struct CollatrixCollation *collation,
                                              size_t characters,
                                              size_t *length);

// Compiles a pattern. `escape` is a code point, or a `COLLATRIX_ESCAPE`.
enum CollatrixStatus collatrix_like_open(const struct CollatrixCollation *collation,
                                         uint32_t form,
                                         struct CollatrixBytes pattern,
                                         int32_t escape,
                                         struct CollatrixLike **like);

// Says whether the whole of a text matches.
enum CollatrixStatus collatrix_like_matches(const struct CollatrixLike *like,
                                            uint32_t form,
                                            struct CollatrixBytes text,
                                            bool *matches);

// Frees a pattern. NULL is allowed.
void collatrix_like_close(struct CollatrixLike *like);

// The message of this thread's last failure, in UTF-8. It is valid until the next.
const char *collatrix_error_message(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* COLLATRIX_H */
