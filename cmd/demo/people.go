package main

import (
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
)

// person is a made-up user of the sample. A real service has a table of them.
type person struct {
	ID, Name, Job, Rights string
	EditsPolicy           bool
}

// pageConfig has a directory only beside the sample. An empty one would make every user a stranger.
func (s *server) pageConfig() admin.Config {
	config := admin.Config{Labels: labels()}
	if len(s.people) > 0 {
		config.LookupNames, config.SearchPeople = s.lookupNames, s.searchPeople
	}
	return config
}

// lookupNames lets the policy page show names in place of subjects.
func (s *server) lookupNames(_ context.Context, _ sekisho.Subject, subjects []sekisho.Subject) (map[sekisho.Subject]string, error) {
	names := map[sekisho.Subject]string{}
	for _, p := range s.people {
		if subject := sekisho.User(p.ID); slices.Contains(subjects, subject) {
			names[subject] = p.Name
		}
	}
	return names, nil
}

// searchPeople fills the policy page's pickers. The staff list is no secret from any chief.
func (s *server) searchPeople(_ context.Context, _ sekisho.Subject, text string, limit int) ([]admin.Person, error) {
	var found []admin.Person
	for _, p := range s.people {
		subject := sekisho.User(p.ID)
		if len(found) < limit && strings.Contains(strings.ToLower(p.Name+" "+string(subject)), strings.ToLower(text)) {
			found = append(found, admin.Person{Subject: subject, Name: p.Name})
		}
	}
	return found, nil
}
