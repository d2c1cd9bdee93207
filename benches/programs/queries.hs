-- A relational query engine: n times, fills a shop's tables, then plans and runs five reports.
{-# LANGUAGE Strict #-}
import Prelude hiding (filter, map, take)
import System.Environment (getArgs)

data Row = End | Int :. Row
data Rows = Nil | Row :> Rows
infixr 5 :., :>
data Table = Customers | Products | Orders
data Database = Database { customers, products, orders :: Rows }

data Scalar
  = Column Int
  | Constant Int
  | Plus Scalar Scalar
  | Times Scalar Scalar
  | Over Scalar Int
data Condition
  = Equal Scalar Scalar
  | Less Scalar Scalar
  | Not Condition
  | Both Condition Condition
  | Either Condition Condition
data Aggregate = Count | Sum Scalar | Max Scalar

-- A product or a join has the left row's columns, then the right's. A group has its key, then
-- its aggregates. Top keeps the rows with the largest values of a scalar.
data Query
  = Scan Table
  | Where Condition Query
  | Select [Scalar] Query
  | Product Query Query
  | Join Int Int Query Query
  | Group Scalar [Aggregate] Query
  | Top Int Scalar Query

-- Rows

field :: Int -> Row -> Int
field _ End = 0
field column (x :. rest) = if column == 0 then x else field (column - 1) rest

append :: Row -> Row -> Row
append End right = right
append (x :. rest) right = x :. append rest right

rowOf :: (a -> Int) -> [a] -> Row
rowOf f = foldr (\x rest -> f x :. rest) End

map :: (Row -> Row) -> Rows -> Rows
map f = go
  where
    go Nil = Nil
    go (row :> rest) = f row :> go rest

filter :: (Row -> Bool) -> Rows -> Rows
filter wanted = go
  where
    go Nil = Nil
    go (row :> rest) = if wanted row then row :> go rest else go rest

fold :: (Int -> Row -> Int) -> Int -> Rows -> Int
fold f = go
  where
    go acc Nil = acc
    go acc (row :> rest) = go (f acc row) rest

take :: Int -> Rows -> Rows
take count (row :> rest) | count > 0 = row :> take (count - 1) rest
take _ _ = Nil

deal :: Rows -> Rows -> Rows -> (Rows, Rows)
deal Nil left right = (left, right)
deal (row :> rest) left right = deal rest right (row :> left)

sortDown :: (Row -> Int) -> Rows -> Rows
sortDown key = sort
  where
    sort rows@(_ :> _ :> _) =
      let (left, right) = deal rows Nil Nil in merge (sort left) (sort right)
    sort rows = rows
    merge Nil right = right
    merge left Nil = left
    merge left@(a :> afterA) right@(b :> afterB)
      | key a >= key b = a :> merge afterA right
      | otherwise = b :> merge left afterB

-- Indexes: AA trees from a key to the rows that have it.

data Index = Leaf | Node Int Index Int Rows Index

levelOf :: Index -> Int
levelOf Leaf = 0
levelOf (Node level _ _ _ _) = level

skew, split :: Index -> Index
skew (Node level (Node leftLevel a leftKey leftRows b) key rows c)
  | leftLevel == level = Node level a leftKey leftRows (Node level b key rows c)
skew index = index
split (Node level a key rows (Node _ b rightKey rightRows c))
  | levelOf c == level = Node (level + 1) (Node level a key rows b) rightKey rightRows c
split index = index

file :: Int -> Row -> Index -> Index
file new row Leaf = Node 1 Leaf new (row :> Nil) Leaf
file new row (Node level left key rows right)
  | new < key = split (skew (Node level (file new row left) key rows right))
  | new > key = split (Node level left key rows (file new row right))
  | otherwise = Node level left key (row :> rows) right

indexBy :: (Row -> Int) -> Rows -> Index
indexBy key = go Leaf
  where
    go index Nil = index
    go index (row :> rest) = go (file (key row) row index) rest

matching :: Int -> Index -> Rows
matching _ Leaf = Nil
matching wanted (Node _ left key rows right)
  | wanted < key = matching wanted left
  | wanted > key = matching wanted right
  | otherwise = rows

summarise :: (Int -> Rows -> Row) -> Index -> Rows -> Rows
summarise _ Leaf after = after
summarise f (Node _ left key rows right) after =
  summarise f left (f key rows :> summarise f right after)

-- Running a plan

value :: Scalar -> Row -> Int
value scalar row = case scalar of
  Column column -> field column row
  Constant n -> n
  Plus a b -> value a row + value b row
  Times a b -> value a row * value b row
  Over a divisor -> value a row `quot` divisor

holds :: Condition -> Row -> Bool
holds condition row = case condition of
  Equal a b -> value a row == value b row
  Less a b -> value a row < value b row
  Not inner -> not (holds inner row)
  Both a b -> holds a row && holds b row
  Either a b -> holds a row || holds b row

total :: Rows -> Aggregate -> Int
total rows Count = fold (\count _ -> count + 1) 0 rows
total rows (Sum scalar) = fold (\acc row -> acc + value scalar row) 0 rows
total rows (Max scalar) = fold (\most row -> max most (value scalar row)) 0 rows

pairWith :: Row -> Rows -> Rows -> Rows
pairWith _ Nil after = after
pairWith left (right :> rest) after = append left right :> pairWith left rest after

pairs :: (Row -> Rows) -> Rows -> Rows
pairs partners = go
  where
    go Nil = Nil
    go (row :> rest) = pairWith row (partners row) (go rest)

run :: Database -> Query -> Rows
run database query = case query of
  Scan Customers -> customers database
  Scan Products -> products database
  Scan Orders -> orders database
  Where condition source -> filter (holds condition) (run database source)
  Select scalars source -> map (\row -> rowOf (`value` row) scalars) (run database source)
  Product left right ->
    let partners = run database right in pairs (const partners) (run database left)
  Join leftColumn rightColumn left right ->
    let index = indexBy (field rightColumn) (run database right)
     in pairs (\row -> matching (field leftColumn row) index) (run database left)
  Group scalar aggregates source ->
    let index = indexBy (value scalar) (run database source)
     in summarise (\key rows -> key :. rowOf (total rows) aggregates) index Nil
  Top count scalar source -> take count (sortDown (value scalar) (run database source))

-- Planning: moves each condition towards its table, and turns products into joins.

widthOf :: Query -> Int
widthOf query = case query of
  Scan Orders -> 5
  Scan _ -> 3
  Where _ source -> widthOf source
  Select scalars _ -> length scalars
  Product left right -> widthOf left + widthOf right
  Join _ _ left right -> widthOf left + widthOf right
  Group _ aggregates _ -> 1 + length aggregates
  Top _ _ source -> widthOf source

scalarReads :: (Int -> Bool) -> Scalar -> Bool
scalarReads allowed scalar = case scalar of
  Column column -> allowed column
  Constant _ -> True
  Plus a b -> scalarReads allowed a && scalarReads allowed b
  Times a b -> scalarReads allowed a && scalarReads allowed b
  Over a _ -> scalarReads allowed a

readsOnly :: (Int -> Bool) -> Condition -> Bool
readsOnly allowed condition = case condition of
  Equal a b -> scalarReads allowed a && scalarReads allowed b
  Less a b -> scalarReads allowed a && scalarReads allowed b
  Not inner -> readsOnly allowed inner
  Both a b -> readsOnly allowed a && readsOnly allowed b
  Either a b -> readsOnly allowed a && readsOnly allowed b

shiftScalar :: Int -> Scalar -> Scalar
shiftScalar by scalar = case scalar of
  Column column -> Column (column - by)
  Constant _ -> scalar
  Plus a b -> Plus (shiftScalar by a) (shiftScalar by b)
  Times a b -> Times (shiftScalar by a) (shiftScalar by b)
  Over a divisor -> Over (shiftScalar by a) divisor

shift :: Int -> Condition -> Condition
shift by condition = case condition of
  Equal a b -> Equal (shiftScalar by a) (shiftScalar by b)
  Less a b -> Less (shiftScalar by a) (shiftScalar by b)
  Not inner -> Not (shift by inner)
  Both a b -> Both (shift by a) (shift by b)
  Either a b -> Either (shift by a) (shift by b)

pushInto :: Condition -> Query -> Query -> (Query -> Query -> Query) -> Query
pushInto condition left right rebuild
  | readsOnly (< width) condition = rebuild (push condition left) right
  | readsOnly (>= width) condition = rebuild left (push (shift width condition) right)
  | otherwise = Where condition (rebuild left right)
  where width = widthOf left

push :: Condition -> Query -> Query
push (Both a b) query = push b (push a query)
push condition (Where other source) = Where other (push condition source)
push (Equal (Column a) (Column b)) (Product left right)
  | a < width && b >= width = Join a (b - width) left right
  where width = widthOf left
push condition (Product left right) = pushInto condition left right Product
push condition (Join a b left right) = pushInto condition left right (Join a b)
push condition query = Where condition query

plan :: Query -> Query
plan query = case query of
  Scan _ -> query
  Where condition source -> push condition (plan source)
  Select scalars source -> Select scalars (plan source)
  Product left right -> Product (plan left) (plan right)
  Join a b left right -> Join a b (plan left) (plan right)
  Group scalar aggregates source -> Group scalar aggregates (plan source)
  Top count scalar source -> Top count scalar (plan source)

-- The shop: orders (id, customer, product, quantity, day), customers (id, region, age) and
-- products (id, category, price).

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

generate :: Int -> Int -> (Int -> Row) -> Rows
generate 0 _ _ = Nil
generate count seed fields = (count - 1 :. fields seed) :> generate (count - 1) (next seed) fields

shop :: Int -> Database
shop seed = Database
  { customers = generate 60 (next seed) (\r -> r `rem` 8 :. 18 + r `quot` 8 `rem` 60 :. End)
  , products = generate 40 (next (seed + 1)) (\r -> r `rem` 6 :. 1 + r `quot` 6 `rem` 200 :. End)
  , orders = generate 300 (next (seed + 2)) (\r ->
      r `rem` 60 :. r `quot` 60 `rem` 40 :. 1 + r `quot` 2400 `rem` 9
        :. r `quot` 21600 `rem` 365 :. End)
  }

same, under :: Int -> Int -> Condition
same a b = Equal (Column a) (Column b)
under column n = Less (Column column) (Constant n)

-- An order in columns 0 to 4, its customer in 5 to 7 and its product in 8 to 10.
sales :: Condition -> Query
sales condition =
  Where (Both (Both (same 1 5) (same 2 8)) condition)
    (Product (Product (Scan Orders) (Scan Customers)) (Scan Products))

revenue :: Scalar
revenue = Times (Column 3) (Column 10)

revenueByRegion, bestCustomers, busiestWeeks, repeatOrders, bundles :: Query
revenueByRegion =
  Group (Column 6) [Count, Sum revenue] (sales (Both (under 4 270) (Not (under 10 20))))
bestCustomers = Top 10 (Column 2) (Where (Not (under 1 2)) spending)
  where spending = Group (Column 5) [Count, Sum revenue] (sales (Either (under 7 30) (under 9 3)))
busiestWeeks = Top 5 (Column 1) (Group (Over (Column 4) 7) [Count, Max (Column 3)] (Scan Orders))
repeatOrders =
  Select [Column 1, Plus (Column 3) (Column 8)]
    (Where (Both repeated (under 3 5)) (Product (Scan Orders) (Scan Orders)))
  where repeated = Both (same 1 6) (Both (same 2 7) (Less (Column 4) (Column 9)))
bundles =
  Top 20 (Plus (Column 2) (Column 5))
    (Where (Both (under 1 2) (Not (under 4 4))) (Product (Scan Products) (Scan Products)))

hashRow :: Int -> Row -> Int
hashRow hash End = hash
hashRow hash (x :. rest) = hashRow ((hash * 31 + x) `rem` 1000003) rest

rounds :: Int -> Int -> Int
rounds 0 acc = acc
rounds turn acc =
  rounds (turn - 1) (acc + report revenueByRegion + report bestCustomers + report busiestWeeks
    + report repeatOrders + report bundles)
  where
    database = shop (3 * turn)
    report query = fold hashRow 0 (run database (plan query))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)
