package listing

import (
	"crypto/sha256"
	"sync"

	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

const (
	// cacheBudget bounds the remembered reaches, in IDs of some tens of bytes each.
	cacheBudget = 500_000
	entryWeight = 32
)

// Cache remembers what is dear to work out for each page. Its zero value is ready.
type Cache struct {
	mutex   sync.Mutex
	reaches map[Question]answer
	weight  int
	tables  map[*schema.Kind]statistics
}

// answer holds until one of the grants that it was made from ends.
type answer struct {
	reach *Reach
	span  index.Span
}

// Question is all that a Reach depends on, but for the time.
type Question struct {
	// Token stands for the rows of one revision, so an answer is never stale.
	Token int64
	// Extras is a digest of the subject's grants that are no policy rows.
	Extras                  [sha256.Size]byte
	Kind                    *schema.Kind
	Anchor                  int
	Subject, Object, Action string
	Deny                    bool
}

// Reach returns the remembered answer, or else that of work.
// That must read grants only from the index that it is given.
func (c *Cache) Reach(q Question, policy *index.Index, work func(*index.Index) (*Reach, error)) (*Reach, error) {
	c.mutex.Lock()
	known := c.reaches[q]
	c.mutex.Unlock()
	if known.reach != nil && known.span.Covers(policy) {
		return known.reach, nil
	}
	policy, span := policy.Watched()
	reach, err := work(policy)
	if err != nil {
		return nil, err
	}

	weight := entryWeight + reach.ids + (len(q.Subject)+len(q.Object)+len(q.Action))/entryWeight
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.weight += weight; c.reaches == nil || c.weight > cacheBudget {
		c.reaches, c.weight = map[Question]answer{}, weight // by now most are of old revisions
	}
	c.reaches[q] = answer{reach, *span}
	return reach, nil
}
