// Package httpadmin serves the policy editor's page and API as a plain http.Handler, and does not link Gin.
// Package admin mounts the same editor on Gin, and its comments have more detail.
package httpadmin

import (
	"context"
	"net/http"
	"strings"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin/internal/adminpage"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Config tunes the editor. Its zero value is the safe default. admin.Config has the same fields, and says more of each.
type Config struct {
	// LookupNames returns the names to show for some people, leaving out those it does not know.
	LookupNames func(ctx context.Context, caller sekisho.Subject, people []sekisho.Subject) (map[sekisho.Subject]string, error)
	// SearchPeople returns at most limit people whose names hold text, and only those whom the caller may know of.
	SearchPeople func(ctx context.Context, caller sekisho.Subject, text string, limit int) ([]Person, error)
	// TrustedOrigins are other sites whose pages may call the API. Such a page can do all that its visitor can.
	TrustedOrigins []string
	// DomainEditors lets "policy, Watch" and "policy, Edit" count in single domains under a model of your own.
	// Look through the rows first: with wildcards, "p, admin, tenant:1, *, *" then makes an editor in tenant:1.
	DomainEditors bool
	// Labels are the page's words for kinds, roles and operations, by language: "en" or "ja".
	Labels map[string]Labels
}

// Person is someone in your application's directory of users.
type Person struct {
	Subject sekisho.Subject
	Name    string
}

// Handler serves the web page at prefix/ and the API under prefix/api/.
// The prefix is "" or a path such as "/admin", and may hold wildcards. Do not strip it: the handler routes by the whole path.
// The guard identifies callers, and the handler passes httpguard's audit.
func Handler(prefix string, guard *httpguard.Guard, config Config) (http.Handler, error) {
	if guard == nil || guard.Authorizer() == nil {
		return nil, fault.Misuse("the policy editor needs a guard with an authorizer")
	}
	s, err := newServer(rules.Of(guard), config)
	if err != nil {
		return nil, err
	}
	page, err := adminpage.Routes(s.guard)
	if err != nil {
		return nil, err
	}
	mux := guard.NewMux()
	routes := append(s.routes(), page...)
	if err := rules.UnderPrefix(prefix, func(prefix string) { rules.Add(mux, prefix, routes...) }); err != nil {
		return nil, err
	}
	return mux, nil
}

func newServer(guard *rules.Guard, config Config) (*server, error) {
	s := &server{guard: guard, origins: http.NewCrossOriginProtection(), editor: newEditor(guard, config)}
	if err := s.editor.CheckModel(); err != nil {
		return nil, fault.Misuse("the policy editor: %w", err)
	}
	if err := s.editor.Checker.Model().Ordinary(); err != nil && config.DomainEditors {
		return nil, fault.Misuse("admin.Config.DomainEditors: the model does not tell who may do what: %v", err)
	}
	for _, origin := range config.TrustedOrigins {
		if err := s.origins.AddTrustedOrigin(origin); err != nil {
			return nil, fault.Misuse("admin.Config.TrustedOrigins: %w", err)
		}
	}
	var err error
	if s.editor.Labels, err = readLabels(config.Labels, s.editor.Checker); err != nil {
		return nil, err
	}
	if err := language.Load(); err != nil {
		return nil, fault.Misuse("the policy editor: %w", err)
	}
	return s, nil
}

func newEditor(guard *rules.Guard, config Config) *editor.Editor {
	const anyone = "1"
	e := &editor.Editor{
		Checker:     check.Of(guard.Authorizer()),
		UserPrefix:  strings.TrimSuffix(string(guard.SubjectOf(anyone)), anyone),
		GroupPrefix: guard.GroupPrefix(),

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
