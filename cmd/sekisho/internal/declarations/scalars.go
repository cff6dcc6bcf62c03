package declarations

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// YAML's versions disagree about what yes, 010 and 1_000 are. So a scalar is judged here, by
// how it is written, and one that could be taken for two values is refused.

var (
	plainInteger = regexp.MustCompile(`^(0|-?[1-9]\d*)$`)
	anyNumber    = regexp.MustCompile(`(?i)^[-+]?(0x[\da-f_]+|0[ob][\d_]+|(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(e[-+]?\d+)?|\.inf|\.nan)$`)
)

// isPlain reports whether a node is a scalar with no quotes and no tag.
func isPlain(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Style == 0 }

func isEmpty(node *yaml.Node) bool { return isPlain(node) && node.Value == "" }

// keyword reads true, false and null.
func keyword(node *yaml.Node) (value any, ok bool) {
	if !isPlain(node) {
		return nil, false
	}
	switch node.Value {
	case "true", "True", "TRUE":
		return true, true
	case "false", "False", "FALSE":
		return false, true
	case "null", "Null", "NULL", "~":
		return nil, true
	}
	return nil, false
}

// truth reads all the words that any version of YAML takes for a boolean, but for the letters y and n.
func truth(word string) (value, ok bool) {
	switch strings.ToLower(word) {
	case "true", "yes", "on":
		return true, true
	case "false", "no", "off":
		return false, true
	}
	return false, false
}

// text reads a scalar as it is written. It may be "", if that is in quotes.
func (r *reader) text(node *yaml.Node, what string) (text string, ok bool) {
	first, _ := utf8.DecodeRuneInString(node.Value)
	unseen := func(c rune) bool { return unicode.IsSpace(c) || unicode.Is(unicode.Cf, c) }
	switch _, special := keyword(node); {
	case node.Kind != yaml.ScalarNode || isEmpty(node):
		r.fail(node, "%s must be a name, but is %s", what, describe(node))
	case special:
		r.fail(node, "%s must be a name, but is %s; if that is the name, put it in quotes", what, node.Value)
	case isPlain(node) && unicode.In(first, unicode.Pi, unicode.Pf):
		r.fail(node, "%s is %.60q, in curly quotes; use straight ones", what, node.Value)
	case isPlain(node) && strings.TrimFunc(node.Value, unseen) != node.Value:
		r.fail(node, "%s is %+.60q, with an unseen character at one end; remove it, or put the text in quotes", what, node.Value)
	case node.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 && strings.HasSuffix(node.Value, "\n"):
		r.fail(node, "%s is %.60q, which ends in a line break; write it on one line", what, node.Value)
	default:
		return node.Value, true
	}
	return "", false
}

// name is text that is not blank. For a nil node it is "".
func (r *reader) name(node *yaml.Node, what string) string {
	if node == nil {
		return ""
	}
	name, ok := r.text(node, what)
	if ok && strings.TrimSpace(name) == "" {
		r.fail(node, "%s is blank", what)
		return ""
	}
	if ok {
		r.at.names = append(r.at.names, node)
	}
	return name
}

func (r *reader) flag(node *yaml.Node, what string) bool {
	if node == nil {
		return false
	}
	value, ok := truth(node.Value)
	if !ok {
		r.fail(node, "%s must be true or false, but is %s", what, describe(node))
	}
	return value
}

// value reads what a column is compared with: nil, a bool, an int64, a uint64 or a string.
func (r *reader) value(node *yaml.Node) any {
	if value, ok := keyword(node); ok {
		return value
	}
	switch meant, boolean := truth(node.Value); {
	case node.Kind != yaml.ScalarNode || isEmpty(node):
		r.fail(node, "a value must be true, false, null, an integer or text, but is %s", describe(node))
	case isPlain(node) && boolean:
		r.fail(node, "%s could be a boolean or text; write %t, or %q in quotes", node.Value, meant, node.Value)
	case isPlain(node) && plainInteger.MatchString(node.Value):
		if signed, err := strconv.ParseInt(node.Value, 10, 64); err == nil {
			return signed
		}
		if unsigned, err := strconv.ParseUint(node.Value, 10, 64); err == nil {
			return unsigned
		}
		r.fail(node, "%.60s does not fit in 64 bits; put it in quotes", node.Value)
	case isPlain(node) && anyNumber.MatchString(node.Value):
		r.fail(node, "%.60s could be a number or text; write an integer in plain digits, or %.60q in quotes", node.Value, node.Value)
	default:
		text, _ := r.text(node, "a value")
		return text
	}
	return nil
}

// test is a column, and the values of which it must have one.
type test struct {
	key    *yaml.Node
	column string
	values []any
}

// tests reads a map from columns to a value or a list of values.
func (r *reader) tests(node *yaml.Node, what string) (tests []test) {
	for _, e := range r.entries(node, what) {
		t := test{key: e.key, column: r.name(e.key, "a column")}
		for _, item := range items(e.value) {
			t.values = append(t.values, r.value(item))
		}
		if len(t.values) == 0 {
			r.fail(e.value, "%s lists no value for %.60q", what, t.column)
		}
		tests = append(tests, t)
	}
	return tests
}
