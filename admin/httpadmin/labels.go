package httpadmin

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

// Labels are the page's words for your application's names, in one language.
// Each map's key is the name as your code and rows spell it. Labels are only for display:
// rows, files and the API's name fields keep the original names.
//
// If Japanese lacks a name or a description, the page shows the English one. If that is missing too, it shows the key.
//
// A role's description is shown in pickers and on its page. A kind's is shown on each of its places,
// and an operation's as a tooltip in previews.
//
// The editor refuses to start with a language other than "en" or "ja", a kind or operation that is not declared,
// an empty label, or two labels in one map with the same Name.
type Labels struct {
	Kinds, Roles, Operations map[string]Label
	// Objects and Actions label the two parts of a permission. An object that is a kind needs no label of its own.
	Objects, Actions map[string]Label
}

// Label is what to call something, and a sentence about it. Either may be empty.
type Label struct{ Name, Description string }

// readLabels checks the host's labels, and fills each language's gaps.
func readLabels(given map[string]Labels, checker *check.Checker) (map[language.Language]language.Labels, error) {
	var kinds, operations []string
	for _, kind := range checker.Kinds() {
		kinds = append(kinds, kind.Name)
	}
	for _, op := range checker.Operations() {
		operations = append(operations, op.Name)
	}

	var mistakes []error
	read := map[language.Language]language.Labels{}
	for _, code := range slices.Sorted(maps.Keys(given)) {
		l, ok := language.Parse(code)
		if !ok {
			mistakes = append(mistakes, fault.Misuse("the language %q is not one of %q", code, language.All()))
			continue
		}
		sort := func(field string, labels map[string]Label, declared *[]string) map[string]language.Label {
			checked, err := checkLabels(labels, declared)
			mistakes = append(mistakes, fault.In(fmt.Sprintf("[%q].%s", code, field), err))
			return checked
		}
		labels := given[code]
		read[l] = language.Labels{
			Kinds: sort("Kinds", labels.Kinds, &kinds), Operations: sort("Operations", labels.Operations, &operations),
			Roles: sort("Roles", labels.Roles, nil), Objects: sort("Objects", labels.Objects, nil), Actions: sort("Actions", labels.Actions, nil),
		}
	}
	return language.Complete(read), fault.In("admin.Config.Labels", mistakes...)
}

// checkLabels takes any name if declared is nil, since rows can bring new ones at any time.
func checkLabels(labels map[string]Label, declared *[]string) (map[string]language.Label, error) {
	var mistakes []error
	checked := language.LabelSet{}
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		if declared != nil && !slices.Contains(*declared, name) {
			mistakes = append(mistakes, fault.Misuse("%q is not declared; the authorizer has %q", name, *declared))
		} else {
			mistakes = append(mistakes, checked.Add(name, language.Label(labels[name])))
		}
	}
	return checked.Labels, fault.All(mistakes...)
}
