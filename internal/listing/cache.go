package listing

import (
	"crypto/sha256"
	"sync"

	"github.com/sekisho-go/sekisho/internal/schema"
)

const (
	// cacheBudget bounds the remembered reaches, in IDs of some tens of bytes each.
	cacheBudget = 500_000
	entryWeight = 32
)

// Cache remembers what is dear to work out for each page. Its zero value is ready.
type Cache struct {
	mutex   sync.Mutex
	reaches map[Question]*Reach
	weight  int
	tables  map[*schema.Kind]statistics
}

// Question is all that a Reach depends on.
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
func (c *Cache) Reach(q Question, work func() (*Reach, error)) (*Reach, error) {
	c.mutex.Lock()
	reach := c.reaches[q]
	c.mutex.Unlock()
	if reach != nil {
		return reach, nil
	}
	reach, err := work()
	if err != nil {
		return nil, err
	}

	weight := entryWeight + reach.ids + (len(q.Subject)+len(q.Object)+len(q.Action))/entryWeight
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.weight += weight; c.reaches == nil || c.weight > cacheBudget {
		c.reaches, c.weight = map[Question]*Reach{}, weight // by now most are of old revisions
	}
	c.reaches[q] = reach
	return reach, nil
}
