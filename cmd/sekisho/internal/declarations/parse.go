package declarations

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxExpanded bounds the nodes and bytes of a file, with each alias written out.
const maxExpanded = 2 * maxFileBytes

// parse returns the one document, or nil if the file cannot be read any further.
func (r *reader) parse(raw []byte) *yaml.Node {
	if len(raw) > maxFileBytes {
		r.mistakes.add(0, "the file is larger than 1 MiB")
		return nil
	}
	text := decode(raw)
	if at := strings.IndexFunc(text, unreadable); at >= 0 {
		r.mistakes.add(1+strings.Count(text[:at], "\n"), "this is not text in UTF-8; save the file as UTF-8, without control characters")
		return nil
	}
	documents, err := documentsOf(text)
	switch {
	case err != nil:
		r.mistakes.add(explainSyntax(err, strings.Split(text, "\n")))
		return nil
	case len(documents) == 0:
		r.mistakes.add(0, "the file declares nothing")
		return nil
	case len(documents) > 1:
		r.fail(documents[1], "a second YAML document starts here; put all the declarations in one")
	}
	if left := maxExpanded; !r.expand(documents[0], map[*yaml.Node]bool{}, nil, &left) {
		return nil
	}
	return documents[0].Content[0]
}

// decode tells the encoding as YAML does: by a byte order mark, or by the zero bytes of the first character.
// It evens out the line ends. What is not valid becomes U+FFFD.
func decode(raw []byte) string {
	codec := utf.UTF8
	switch head := append(bytes.Clone(raw[:min(len(raw), 4)]), "    "...); {
	case head[0] == 0 && head[1] == 0:
		codec = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[2] == 0 && head[3] == 0:
		codec = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head[0] == 0 || head[0] == 0xfe && head[1] == 0xff:
		codec = utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	case head[1] == 0 || head[0] == 0xff && head[1] == 0xfe:
		codec = utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	}
	decoded, err := codec.NewDecoder().Bytes(raw)
	if err != nil {
		decoded = utf8.AppendRune(decoded, utf8.RuneError)
	}
	// Old Windows tools end a file with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimLeft(string(decoded), "\ufeff"), "\x1a")
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
}

// unreadable includes the separators that YAML takes for line ends and editors do not, with which a comment could hide a key.
func unreadable(r rune) bool {
	return r == utf8.RuneError || r == '\u2028' || r == '\u2029' || unicode.IsControl(r) && r != '\n' && r != '\t'
}

// documentsOf leaves out empty documents, such as the one after a closing "---".
func documentsOf(text string) (documents []*yaml.Node, err error) {
	loader, err := yaml.NewLoader(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	for {
		document := new(yaml.Node)
		if err := loader.Load(document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) == 1 && !isEmpty(document.Content[0]) {
			documents = append(documents, document)
		}
	}
}

// explainSyntax gives the line of the library's error, and the usual cause if the line shows it.
func explainSyntax(err error, lines []string) (line int, text string) {
	syntax, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return 0, "this is not YAML: " + err.Error()
	}
	line, text = min(syntax.Mark.Line, len(lines)), "this is not YAML: "+syntax.Message
	// A bracket or a quote that is left open shows only further down.
	if start := syntax.ContextMark.Line; start > 0 && start < line && regexp.MustCompile(`flow|quoted|simple key`).MatchString(syntax.ContextMsg) {
		line, text = start, text+", "+syntax.ContextMsg
	}
	// A key that is not seen as one makes the next key the mistake.
	if at := slices.IndexFunc(lines[:line], regexp.MustCompile(`^[^#"']*:[\x{a0}\x{3000}]`).MatchString); at >= 0 {
		return at + 1, text + "; a colon needs a plain space after it, and this one has a no-break or a wide one"
	}
	for _, usual := range []struct{ pattern, remedy string }{
		{"^```", "remove the lines of backticks around it"},
		{`^ *\t`, "indent with spaces, not tabs"},
		{`^ *[\x{a0}\x{3000}]`, "indent with plain spaces; this line has a no-break or a wide one"},
		{`[\s\[,]\*\s*([,\]}#]|$)`, `write "*" in quotes`},
		{`: +[^\s"']+:\s*([,}#]|$)`, "put a value that ends in a colon in quotes"},
	} {
		if line > 0 && regexp.MustCompile(usual.pattern).MatchString(lines[line-1]) {
			return line, text + "; " + usual.remedy
		}
	}
	return line, text
}

// expand puts each alias's node in its place. It fails on an alias that holds itself, and once the
// budget is spent, so that the rest of the reader can walk a plain tree. via is the outermost alias on the way.
func (r *reader) expand(node *yaml.Node, above map[*yaml.Node]bool, via *yaml.Node, budget *int) bool {
	if *budget -= 1 + len(node.Value); *budget < 0 {
		if via == nil {
			via = node
		}
		r.fail(via, "with its aliases written out, the file is larger than 2 MiB")
		return false
	}
	if node.Style&yaml.TaggedStyle != 0 && node.ShortTag() != "!!str" {
		r.fail(node, "the tag %.60q means nothing here; remove it, or quote a name that starts with \"!\"", node.Tag)
	}
	above[node] = true
	defer delete(above, node)
	for i, child := range node.Content {
		outermost := via
		if child.Kind == yaml.AliasNode {
			if above[child.Alias] {
				r.fail(child, "the alias *%.60s stands inside its own anchor", child.Value)
				return false
			}
			if outermost == nil {
				outermost = child
			}
			node.Content[i] = child.Alias
		}
		if !r.expand(node.Content[i], above, outermost, budget) {
			return false
		}
	}
	return true
}
