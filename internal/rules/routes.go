package rules

import (
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Route is one route of the admin page or of AuthZEN, which either binding can serve.
type Route struct {
	Method string
	// Path may have {name} and {name...}. A final slash matches only itself.
	Path string
	// Before, if there is one, runs before the rule, and so for refusals too.
	Before func(Exchange)
	Rule   Rule
	Serve  func(Exchange)
}

// Router is embedded in a binding's registrar of routes. It adds nothing to that API.
type Router struct{ held *router }

type router struct {
	add   func(Route)
	added []Route
}

// NewRouter is given the binding's way to register a route.
func NewRouter(add func(Route)) Router { return Router{&router{add: add}} }

func (r Router) table() *router { return r.held }

// Registrar is a binding's registrar.
type Registrar interface{ table() *router }

// Add registers routes under a prefix.
func Add(to Registrar, prefix string, routes ...Route) {
	table := to.table()
	for _, route := range routes {
		route.Path = prefix + route.Path
		table.add(route)
		table.added = append(table.added, route)
	}
}

// Added returns the routes that [Add] has registered.
func Added(to Registrar) []Route { return to.table().added }

// UnderPrefix calls add with a host's prefix, less any final slash. It returns a ServeMux's panic at a route as an error.
func UnderPrefix(prefix string, add func(prefix string)) (err error) {
	if prefix != "" && !strings.HasPrefix(prefix, "/") {
		return fault.Misuse("the prefix %q must be empty or start with a slash", prefix)
	}
	defer func() {
		if cause := recover(); cause != nil { // ServeMux has no other way to tell
			err = fault.Misuse("the prefix %q cannot be used: %v", prefix, cause)
		}
	}()
	add(strings.TrimSuffix(prefix, "/"))
	return nil
}
