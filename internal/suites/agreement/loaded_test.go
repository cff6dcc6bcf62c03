package agreement

import (
	"context"
	"reflect"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
)

// loadedIDs is Filter, as told by the rows that it loads.
func loadedIDs[T ~int64](ctx context.Context, authz *sekisho.Authorizer, op *sekisho.Operation[T], subject sekisho.Subject, ids []T) []T {
	dest := modelsOf(op.Kind().Name())
	Must(op.Into(dest).Filter(ctx, authz, subject, ids...))
	var loaded []T
	for _, row := range reflect.ValueOf(dest).Elem().Seq2() {
		loaded = append(loaded, T(row.Field(0).Int()))
	}
	return loaded
}

func modelsOf(kind string) any {
	type (
		department struct{ ID int64 }
		comic      department
		episode    department
		term       department
		folder     department
		document   department
	)
	return map[string]any{
		"department": &[]department{}, "comic": &[]comic{}, "episode": &[]episode{}, "term": &[]term{}, "folder": &[]folder{}, "document": &[]document{},
	}[kind]
}
