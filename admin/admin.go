// Package admin serves policy editing: a JSON API, and a web page over it.
//
// The editor is itself authorized by Sekisho. "policy, Watch" in a domain shows
// the rows and history within it, and "policy, Edit" lets one change them.
// Below "*", an editor can hand on only what they hold themselves.
//
// The API is described in OpenAPI at api/openapi.yaml under the mounted group.
package admin

import (
	"context"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/adminpage"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editor"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/language"
	"github.com/sekisho-go/sekisho/internal/marks"
	"github.com/sekisho-go/sekisho/middleware"
)

// Config tunes the editor. Its zero value is the safe default.
type Config struct {
	// LookupNames returns the names to show for some people, leaving out those it does not know.
	// If it is nil or fails, people are shown as their subjects.
	LookupNames func(ctx context.Context, caller sekisho.Subject, people []sekisho.Subject) (map[sekisho.Subject]string, error)
	// SearchPeople returns at most limit people whose names hold text, which may be empty. Everyone who
	// may watch a domain can call it, so it should return only people whom the caller may know of.
	// If it is nil or fails, pickers offer only the subjects that rows name.
	SearchPeople func(ctx context.Context, caller sekisho.Subject, text string, limit int) ([]Person, error)
	// TrustedOrigins are other sites, such as "https://tools.example.com", whose pages
	// may call the API. Such a page can do all that its visitor can.
	TrustedOrigins []string
	// DomainEditors lets "policy, Watch" and "policy, Edit" count in single domains under a model of
	// the host's own, as they always do under the default one. Without it only holders in "*" get in.
	// Look through the rows first: with wildcards, "p, admin, tenant:1, *, *" then makes an editor in tenant:1.
	// The model must be one that lists can use.
	DomainEditors bool
	// Labels are the page's words for kinds, roles and operations, by language: "en" or "ja".
	// Japanese falls back on English, and English on the names themselves.
	Labels map[string]Labels
}

// Person is someone in the host's directory.
type Person struct {
	Subject sekisho.Subject
	Name    string
}

// Mount serves the web page at group's root and the API under api/. Callers are identified by guard,
// whose audit the routes pass.
func Mount(group *gin.RouterGroup, guard *middleware.Guard, config Config) error {
	if group == nil || guard == nil || guard.Authorizer() == nil {
		return fault.Misuse("admin.Mount needs a router group, and a guard with an authorizer")
	}
	s := &server{guard: guard, origins: http.NewCrossOriginProtection(), editor: newEditor(guard, config)}
	if err := s.editor.CheckModel(); err != nil {
		return fault.Misuse("admin.Mount: %w", err)
	}
	if err := s.editor.Checker.Model().Ordinary(); err != nil && config.DomainEditors {
		return fault.Misuse("admin.Config.DomainEditors: the model does not tell who may do what: %v", err)
	}
	for _, origin := range config.TrustedOrigins {
		if err := s.origins.AddTrustedOrigin(origin); err != nil {
			return fault.Misuse("admin.Config.TrustedOrigins: %w", err)
		}
	}
	var err error
	if s.editor.Labels, err = readLabels(config.Labels, s.editor.Checker); err != nil {
		return err
	}
	if err := language.Load(); err != nil {
		return fault.Misuse("admin.Mount: %w", err)
	}
	routes := guard.Routes(group)
	// The guard may refuse before any handler runs.
	s.register(routes.Group("api", func(c *gin.Context) { s.speak(c, "") }))
	return adminpage.Mount(routes, guard)
}

func newEditor(guard *middleware.Guard, config Config) *editor.Editor {
	const anyone = "1"
	e := &editor.Editor{
		Checker:     check.Of(guard.Authorizer()),
		UserPrefix:  strings.TrimSuffix(string(guard.SubjectOf(anyone)), anyone),
		GroupPrefix: marks.GroupPrefix(guard),

		DomainEditors: config.DomainEditors,
	}
	if config.LookupNames != nil {
		e.Lookup = config.lookup
	}
	if config.SearchPeople != nil {
		e.Search = config.search
	}
	return e
}

func (c Config) lookup(ctx context.Context, caller string, people []string) (map[string]string, error) {
	subjects := make([]sekisho.Subject, len(people))
	for i, person := range people {
		subjects[i] = sekisho.Subject(person)
	}
	found, err := c.LookupNames(ctx, sekisho.Subject(caller), subjects)
	names := make(map[string]string, len(found))
	for subject, name := range found {
		names[string(subject)] = name
	}
	return names, err
}

func (c Config) search(ctx context.Context, caller, text string, limit int) ([]editor.Person, error) {
	found, err := c.SearchPeople(ctx, sekisho.Subject(caller), text, limit)
	people := make([]editor.Person, len(found))
	for i, person := range found {
		people[i] = editor.Person{Subject: string(person.Subject), Name: person.Name}
	}
	return people, err
}
