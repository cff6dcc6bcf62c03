package declarations

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// entry is a key and its value.
type entry struct{ key, value *yaml.Node }

// describe says what stands where something else was expected.
func describe(node *yaml.Node) string {
	switch {
	case node.Kind == yaml.MappingNode:
		return "a map"
	case node.Kind == yaml.SequenceNode:
		return fmt.Sprintf("a list of %d", len(node.Content))
	case isEmpty(node):
		return "empty"
	default:
		return fmt.Sprintf("%.60q", node.Value)
	}
}

// entries reads a map in its order, and then what its "<<" adds. A nil node has none.
func (r *reader) entries(node *yaml.Node, what string) []entry {
	if node == nil {
		return nil
	}
	if node.Kind != yaml.MappingNode {
		r.fail(node, "%s must be a map, as in {key: value}, but is %s", what, describe(node))
		return nil
	}
	var own, merged []entry
	lines := map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := pair[0], pair[1]
		if isEmpty(value) { // the library gives it the line of whatever comes next
			value.Line = key.Line
		}
		first, twice := lines[key.Value]
		switch {
		case key.Kind != yaml.ScalarNode:
			r.fail(key, "a key in %s must be a name, but is %s", what, describe(key))
			continue
		case twice:
			r.fail(key, "duplicate key %.60q; the first is on line %d", key.Value, first)
			continue
		case key.Value == "<<" && isPlain(key):
			for _, source := range items(value) {
				merged = append(merged, r.entries(source, `what "<<" merges`)...)
			}
		default:
			own = append(own, entry{key, value})
		}
		lines[key.Value] = key.Line
	}
	for _, e := range merged {
		if _, overridden := lines[e.key.Value]; !overridden {
			own, lines[e.key.Value] = append(own, e), e.key.Line
		}
	}
	return own
}

// items takes one value for a list of one.
func items(node *yaml.Node) []*yaml.Node {
	switch {
	case node == nil:
		return nil
	case node.Kind == yaml.SequenceNode:
		return node.Content
	default:
		return []*yaml.Node{node}
	}
}

// fields is a map whose keys are fixed.
type fields struct {
	r      *reader
	node   *yaml.Node
	what   string
	values map[string]*yaml.Node
	// excused are the keys whose absence an earlier mistake explains.
	excused []string
}

func (r *reader) fields(node *yaml.Node, what string, known ...string) fields {
	f := fields{r: r, node: node, what: what, values: map[string]*yaml.Node{}}
	if node.Kind != yaml.MappingNode {
		r.fail(node, "%s must be a map with keys from %s, but is %s", what, strings.Join(known, ", "), describe(node))
		f.excused = known
		return f
	}
	for _, e := range r.entries(node, what) {
		if slices.Contains(known, e.key.Value) {
			f.values[e.key.Value] = e.value
			continue
		}
		word, _, unspaced := strings.Cut(e.key.Value, ":")
		nearest, near := Nearest(word, known)
		hint := ""
		if unspaced {
			hint = ", and a colon needs a space after it"
		} else if !near {
			hint = ", of " + strings.Join(known, ", ")
		}
		r.fail(e.key, "unknown key %.60q; the nearest known key is %q%s", e.key.Value, nearest, hint)
		if near {
			f.excused = append(f.excused, nearest)
		}
	}
	return f
}

// get returns nil for a key that is absent.
func (f fields) get(key string) *yaml.Node { return f.values[key] }

// need is get for a key that must be there.
func (f fields) need(key string) *yaml.Node {
	if f.values[key] == nil && !slices.Contains(f.excused, key) {
		f.r.fail(f.node, "%s lacks the key %q", f.what, key)
	}
	return f.values[key]
}

func (f fields) required(key string) string { return f.r.name(f.need(key), key) }
func (f fields) optional(key string) string { return f.r.name(f.get(key), key) }
