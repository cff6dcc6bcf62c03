package language

import (
	"cmp"
	"maps"
)

// Label is the host's name for something, and what it says about it.
type Label struct {
	Name        string `json:"name,omitempty"`
	Description string `json:"description,omitempty"`
}

// Labels are the host's labels in one language, by the names that code and rows use.
type Labels struct {
	Kinds      map[string]Label `json:"kinds,omitempty"`
	Roles      map[string]Label `json:"roles,omitempty"`
	Operations map[string]Label `json:"operations,omitempty"`
	Objects    map[string]Label `json:"objects,omitempty"`
	Actions    map[string]Label `json:"actions,omitempty"`
}

// Over returns a copy of l, with its gaps filled from fallback.
func (l Labels) Over(fallback Labels) Labels {
	merge := func(own, fallback map[string]Label) map[string]Label {
		merged := map[string]Label{}
		maps.Copy(merged, fallback)
		for name, label := range own {
			merged[name] = Label{cmp.Or(label.Name, fallback[name].Name), cmp.Or(label.Description, fallback[name].Description)}
		}
		return merged
	}
	return Labels{
		merge(l.Kinds, fallback.Kinds), merge(l.Roles, fallback.Roles), merge(l.Operations, fallback.Operations),
		merge(l.Objects, fallback.Objects), merge(l.Actions, fallback.Actions),
	}
}

// Complete returns the labels to show in each language. Japanese falls back on
// our own words for the names that the editor itself uses, and then on the host's English.
func Complete(given map[Language]Labels) map[Language]Labels {
	english := given[English].Over(Labels{Objects: map[string]Label{"policy": {Name: "access rights"}}})
	own := Labels{
		Objects: map[string]Label{"policy": {Name: "権限設定"}},
		Actions: map[string]Label{"Watch": {Name: "閲覧"}, "Edit": {Name: "編集"}},
	}
	return map[Language]Labels{English: english, Japanese: given[Japanese].Over(own).Over(english)}
}
