// Indentation and text blocks.
//
// The layout tokens have no width and stand at the end of a line of code, so blank lines and
// comments never open or close a block. A wrong indent is still given a place in the tree.

#include "tree_sitter/alloc.h"
#include "tree_sitter/parser.h"

#include <string.h>

enum TokenType { NEWLINE, INDENT, DEDENT, TEXT_BLOCK, ERROR_SENTINEL };

// The state must fit tree-sitter's buffer of 1,024 bytes. Deeper lines become siblings.
#define MAX_DEPTH 1020
#define MAX_STEP 255

typedef struct {
    // How much deeper each open block is than the one around it.
    uint8_t steps[MAX_DEPTH];
    uint32_t depth;
    // The sum of the steps.
    uint32_t width;
} Scanner;

// White space within a line. The grammar has the same list.
static bool is_space(int32_t c) {
    if (c < 0x80) return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v';
    return c == 0x85 || c == 0xa0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200b) || c == 0x2028 ||
           c == 0x2029 || c == 0x202f || c == 0x205f || c == 0x2060 || c == 0x3000 || c == 0xfeff;
}

// The columns that a character of indentation stands for. A tab is one level.
static uint32_t columns(int32_t c) {
    if (c == '\r' || c == 0x200b || c == 0x2060 || c == 0xfeff) return 0;
    return c == '\t' ? 2 : 1;
}

static uint32_t read_indent(TSLexer *lexer, bool skip) {
    uint32_t width = 0;
    while (is_space(lexer->lookahead)) {
        width += columns(lexer->lookahead);
        lexer->advance(lexer, skip);
    }
    return width;
}

// Reads up to three quotes, and tells whether there were three.
static bool read_quotes(TSLexer *lexer) {
    int count = 0;
    for (; count < 3 && lexer->lookahead == '"'; count++) lexer->advance(lexer, false);
    return count == 3;
}

static bool starts_word(int32_t c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
}

// Current EO closes a text block only with quotes that start a line at the opener's indent; older
// versions close it at the first quotes anywhere. The older reading is taken when a name follows
// those quotes, or when the block is left before a closer of the current kind. A block that is
// never closed ends before the first line that is indented less.
static bool scan_text_block(Scanner *scanner, TSLexer *lexer) {
    if (!read_quotes(lexer)) return false;
    read_indent(lexer, false);
    if (lexer->lookahead != '\n' && !lexer->eof(lexer)) return false;
    lexer->result_symbol = TEXT_BLOCK;
    bool closed = false;
    bool left = false;
    while (!lexer->eof(lexer)) {
        bool starts_line = false;
        if (lexer->lookahead == '\n') {
            if (!closed && !left) lexer->mark_end(lexer);
            lexer->advance(lexer, false);
            uint32_t width = read_indent(lexer, false);
            if (lexer->lookahead == '\n' || lexer->eof(lexer)) continue;
            if (width < scanner->width) {
                if (closed) return true;
                left = true;
            }
            starts_line = width <= scanner->width;
        }
        if (lexer->lookahead == '"') {
            if (!read_quotes(lexer)) continue;
            // A word straight after the quotes can be no suffix, so the line is text.
            if (starts_line && starts_word(lexer->lookahead)) continue;
            if (starts_line || !closed) lexer->mark_end(lexer);
            if (starts_line || left) return true;
            if (!closed && lexer->lookahead == ' ') {
                lexer->advance(lexer, false);
                if (lexer->lookahead == '>') return true;
            }
            closed = true;
        } else {
            bool escape = lexer->lookahead == '\\';
            lexer->advance(lexer, false);
            if (escape && lexer->lookahead != '\n' && !lexer->eof(lexer)) lexer->advance(lexer, false);
        }
    }
    if (!closed && !left) lexer->mark_end(lexer);
    return true;
}

// From the end of a line, finds the indent of the next line of code. False at the end of the file.
static bool next_indent(TSLexer *lexer, uint32_t *width) {
    while (!lexer->eof(lexer)) {
        lexer->advance(lexer, true);
        *width = read_indent(lexer, true);
        // As in the grammar, a carriage return ends a comment, and code may follow it.
        while (lexer->lookahead == '#') {
            while (lexer->lookahead != '\n' && lexer->lookahead != '\r' && !lexer->eof(lexer)) {
                lexer->advance(lexer, true);
            }
            read_indent(lexer, true);
        }
        if (lexer->lookahead != '\n') return !lexer->eof(lexer);
    }
    return false;
}

static bool scan_layout(Scanner *scanner, TSLexer *lexer, const bool *valid) {
    uint32_t width = 0;
    bool more = next_indent(lexer, &width);
    if (more && width > scanner->width && valid[INDENT] && scanner->depth < MAX_DEPTH) {
        uint32_t step = width - scanner->width < MAX_STEP ? width - scanner->width : MAX_STEP;
        scanner->steps[scanner->depth++] = (uint8_t)step;
        scanner->width += step;
        lexer->result_symbol = INDENT;
        return true;
    }
    if (scanner->depth > 0) {
        uint32_t outer = scanner->width - scanner->steps[scanner->depth - 1];
        if (!more || width <= outer) {
            if (!valid[DEDENT]) return false;
            scanner->depth--;
            scanner->width = outer;
            lexer->result_symbol = DEDENT;
            return true;
        }
        // Between two levels: it was the block's first line that stood too far right.
        if (width < scanner->width && width % 2 == 0) {
            scanner->steps[scanner->depth - 1] = (uint8_t)(width - outer);
            scanner->width = width;
        }
    }
    lexer->result_symbol = NEWLINE;
    return more;
}

bool tree_sitter_eo_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
    if (valid[ERROR_SENTINEL]) return false;
    lexer->mark_end(lexer);
    for (;;) {
        if (valid[NEWLINE] && (lexer->lookahead == '\n' || lexer->eof(lexer))) {
            return scan_layout(payload, lexer, valid);
        }
        if (lexer->lookahead != '\n' && !is_space(lexer->lookahead)) break;
        lexer->advance(lexer, true);
    }
    return valid[TEXT_BLOCK] && lexer->lookahead == '"' && scan_text_block(payload, lexer);
}

unsigned tree_sitter_eo_external_scanner_serialize(void *payload, char *buffer) {
    Scanner *scanner = payload;
    memcpy(buffer, scanner->steps, scanner->depth);
    return scanner->depth;
}

void tree_sitter_eo_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
    Scanner *scanner = payload;
    scanner->depth = length < MAX_DEPTH ? length : MAX_DEPTH;
    scanner->width = 0;
    for (uint32_t level = 0; level < scanner->depth; level++) {
        scanner->steps[level] = (uint8_t)buffer[level];
        scanner->width += scanner->steps[level];
    }
}

void *tree_sitter_eo_external_scanner_create(void) { return ts_calloc(1, sizeof(Scanner)); }

void tree_sitter_eo_external_scanner_destroy(void *payload) { ts_free(payload); }
