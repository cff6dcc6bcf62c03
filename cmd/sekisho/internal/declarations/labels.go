package declarations

import (
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sekisho-go/sekisho/internal/editing/language"
)

// Labels returns the policy page's words, as the file has them.
func (f *File) Labels() map[language.Language]language.Labels { return f.labels }

func (r *reader) readLabels(node *yaml.Node) map[language.Language]language.Labels {
	r.at = &place{title: "labels"}
	all := map[language.Language]language.Labels{}
	for _, e := range r.entries(node, "it") {
		l, ok := language.Parse(e.key.Value)
		if !ok {
			r.fail(e.key, "the language %.60q is not one of %q", e.key.Value, language.All())
			continue
		}
		f := r.fields(e.value, "a language", "kinds", "roles", "operations", "objects", "actions")
		sort := func(key string, declared func(name string, at *yaml.Node)) map[string]language.Label {
			var set language.LabelSet
			for _, e := range r.entries(f.get(key), key) {
				r.at.broken = false
				name, label := r.name(e.key, "a key in "+key), r.readLabel(e.value)
				if declared != nil {
					declared(name, e.key)
				}
				if err := set.Add(name, label); err != nil && !r.at.broken {
					r.fail(e.key, "%v", err)
				}
			}
			return set.Labels
		}
		// Rows can bring new roles, objects and actions at any time, so any name will do for those.
		all[l] = language.Labels{
			Kinds:      sort("kinds", func(name string, at *yaml.Node) { r.kinds.find(name, at) }),
			Operations: sort("operations", func(name string, at *yaml.Node) { r.operations.find(name, at) }),
			Roles:      sort("roles", nil), Objects: sort("objects", nil), Actions: sort("actions", nil),
		}
	}
	return all
}

func (r *reader) readLabel(node *yaml.Node) language.Label {
	if node.Kind != yaml.MappingNode {
		return language.Label{Name: r.name(node, "a label")}
	}
	f := r.fields(node, "a label", "name", "description")
	if folded := f.get("description"); folded != nil && folded.Style&yaml.FoldedStyle != 0 {
		folded.Value = strings.TrimSuffix(folded.Value, "\n") // ">" is how YAML wraps a long sentence
	}
	return language.Label{Name: f.optional("name"), Description: f.optional("description")}
}
