package sekisho_test

import (
	"context"
	"fmt"
	"time"

	"github.com/sekisho-go/sekisho"
)

func Example_grantsThatEnd() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	grant := sekisho.Grant(sekisho.User(8), "reader", Project.Ref(hermes))
	_, err := authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{grant.Until(time.Now().AddDate(0, 0, 14))}})
	fatalIf(err)
	fmt.Println(ReadDocument.Can(ctx, authz, sekisho.User(8), budget))

	_, err = authz.Apply(ctx, sekisho.Change{Remove: []sekisho.Row{grant}})
	fatalIf(err)
	fmt.Println(ReadDocument.Can(ctx, authz, sekisho.User(8), budget))
	// Output:
	// true <nil>
	// false <nil>
}
