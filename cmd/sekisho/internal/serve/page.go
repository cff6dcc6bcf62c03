package serve

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin/httpadmin"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

// page shows a stranger nothing, not even the page's frame.
func (c Config) page() (http.Handler, error) {
	if c.Proxy == nil {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			say(w, http.StatusNotFound, "the policy page is off, since no --trusted-proxy is listed")
		}), nil
	}
	page, err := c.mountPage()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := c.Proxy.login(r); err != nil {
			check.Of(c.Authorizer).Logger().WarnContext(r.Context(), "sekisho: refused a request for the page", "from", r.RemoteAddr, "reason", err)
			say(w, http.StatusForbidden, err.Error())
			return
		}
		// If these fail, the server's shorter limits hold.
		deadlines, now := http.NewResponseController(w), time.Now()
		_, _ = deadlines.SetReadDeadline(now.Add(pageRequest)), deadlines.SetWriteDeadline(now.Add(pageAnswer))
		page.ServeHTTP(w, r)
	}), err
}

// person returns the ID of the user whom the proxy names, or "".
func (c Config) person(r *http.Request) (string, error) {
	login, err := c.Proxy.login(r)
	if err != nil || login == "" || c.People == nil {
		return login, err
	}
	id, err := c.People.IDOf(r.Context(), login)
	if errors.Is(err, people.ErrUnknown) {
		return "", &httpguard.Problem{Status: http.StatusForbidden, Detail: err.Error()}
	}
	return id, err
}

// mountPage puts the file's people and labels in the terms of the page's Config.
func (c Config) mountPage() (http.Handler, error) {
	config := httpadmin.Config{DomainEditors: c.DomainEditors, Labels: map[string]httpadmin.Labels{}}
	if c.People != nil {
		config.LookupNames, config.SearchPeople = c.lookupNames, c.searchPeople
	}
	for l, labels := range c.Labels {
		config.Labels[string(l)] = httpadmin.Labels{
			Kinds: public(labels.Kinds), Roles: public(labels.Roles), Operations: public(labels.Operations),
			Objects: public(labels.Objects), Actions: public(labels.Actions),
		}
	}
	guard := httpguard.New(c.Authorizer, c.person, httpguard.Config{BareSubjects: c.BareSubjects, Challenge: `Proxy realm="sekisho"`})
	return httpadmin.Handler(PagePath, guard, config)
}

func public(labels map[string]language.Label) map[string]httpadmin.Label {
	converted := make(map[string]httpadmin.Label, len(labels))
	for name, label := range labels {
		converted[name] = httpadmin.Label(label)
	}
	return converted
}

func (c Config) lookupNames(ctx context.Context, _ sekisho.Subject, subjects []sekisho.Subject) (map[sekisho.Subject]string, error) {
	asked := make([]string, len(subjects))
	for i, subject := range subjects {
		asked[i] = string(subject)
	}
	found, err := c.People.Names(ctx, asked)
	names := make(map[sekisho.Subject]string, len(found))
	for subject, name := range found {
		names[sekisho.Subject(subject)] = name
	}
	return names, err
}

func (c Config) searchPeople(ctx context.Context, _ sekisho.Subject, text string, limit int) ([]httpadmin.Person, error) {
	found, err := c.People.Search(ctx, text, limit)
	people := make([]httpadmin.Person, len(found))
	for i, person := range found {
		people[i] = httpadmin.Person{Subject: sekisho.Subject(person.Subject), Name: person.Name}
	}
	return people, err
}
