package declarations

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
)

const peopleTitle = "people"

func (r *reader) readPeople(node *yaml.Node) *people.Table {
	if node == nil {
		return nil
	}
	r.at = &place{title: peopleTitle, line: node.Line}
	r.places = append(r.places, r.at)
	f := r.fields(node, "it", "table", "id", "key", "label", "login", "soft_delete", "live_where")
	spec := r.readSource(people.ByID, f)
	byID, login := r.typed(spec, f), f.optional("login")
	if r.at.broken {
		return nil
	}
	table := &people.Table{ByID: byID.define(operationSpec{name: people.ByID, needs: []permission{{people.ByID, "find"}}})}
	if login != "" {
		table.ByLogin = makeKind[string](kindSpec{name: people.ByLogin, table: spec.table, key: login, softDelete: spec.softDelete, liveWhere: spec.liveWhere}).declared()
	}
	return table
}

// OpenPeople returns the directory of people, or nil if the file declares none. It may fail with [Mistakes].
func (f *File) OpenPeople(ctx context.Context, db *gorm.DB, config people.Config) (*people.Directory, error) {
	if f.people == nil || f.Err() != nil {
		return nil, f.Err()
	}
	directory, err := people.Open(ctx, db, *f.people, config)
	if errors.Is(err, sekisho.ErrMisuse) && !errors.Is(err, sekisho.ErrUnavailable) {
		byID, byLogin := fmt.Sprintf("kind %q", people.ByID), fmt.Sprintf("kind %q", people.ByLogin)
		return nil, f.locate(strings.NewReplacer(
			byLogin+": its Go ID type does not suit", peopleTitle+": login must be text, unlike", byID, peopleTitle, byLogin, peopleTitle,
		).Replace(err.Error()))
	}
	return directory, err
}
