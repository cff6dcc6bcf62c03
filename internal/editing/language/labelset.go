package language

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// LabelSet collects the labels of one sort in one language. Its zero value is empty.
type LabelSet struct {
	Labels  map[string]Label
	bearers map[string]string // by what they are called
}

// Add takes a label, or says what is wrong with it.
func (s *LabelSet) Add(name string, label Label) error {
	label = Label{strings.TrimSpace(label.Name), strings.TrimSpace(label.Description)}
	switch text := label.Name + label.Description; {
	case name == "" || name != strings.TrimSpace(name):
		return fault.Misuse("the key %q is blank, or starts or ends with a space", name)
	case text == "":
		return fault.Misuse("%q has neither a name nor a description", name)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return fault.Misuse("the label of %q must be UTF-8 text on one line", name)
	case label.Name != "" && s.bearers[label.Name] != "":
		return fault.Misuse("%q and %q are both called %q, so nobody could tell them apart", s.bearers[label.Name], name, label.Name)
	}
	if s.Labels == nil {
		s.Labels, s.bearers = map[string]Label{}, map[string]string{}
	}
	s.Labels[name], s.bearers[label.Name] = label, name
	return nil
}
