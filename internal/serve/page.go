package serve

import (
	"context"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/internal/language"
	"github.com/sekisho-go/sekisho/middleware"
)

// mountPage puts the file's people and labels in the terms of the page's Config.
func (c Config) mountPage() (http.Handler, error) {
	config := admin.Config{DomainEditors: c.DomainEditors, Labels: map[string]admin.Labels{}}
	if c.People != nil {
		config.LookupNames, config.SearchPeople = c.lookupNames, c.searchPeople
	}
	for l, labels := range c.Labels {
		config.Labels[string(l)] = admin.Labels{
			Kinds: public(labels.Kinds), Roles: public(labels.Roles), Operations: public(labels.Operations),
			Objects: public(labels.Objects), Actions: public(labels.Actions),
		}
	}
	gin.SetMode(gin.ReleaseMode)
	engine := gin.New()
	guard := middleware.New(c.Authorizer, func(g *gin.Context) (string, error) { return c.person(g.Request) }, middleware.Config{BareSubjects: c.BareSubjects, Challenge: `Proxy realm="sekisho"`})
	return engine, admin.Mount(engine.Group(strings.TrimSuffix(PagePath, "/")), guard, config)
}

func public(labels map[string]language.Label) map[string]admin.Label {
	converted := make(map[string]admin.Label, len(labels))
	for name, label := range labels {
		converted[name] = admin.Label(label)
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

func (c Config) searchPeople(ctx context.Context, _ sekisho.Subject, text string, limit int) ([]admin.Person, error) {
	found, err := c.People.Search(ctx, text, limit)
	people := make([]admin.Person, len(found))
	for i, person := range found {
		people[i] = admin.Person{Subject: sekisho.Subject(person.Subject), Name: person.Name}
	}
	return people, err
}
