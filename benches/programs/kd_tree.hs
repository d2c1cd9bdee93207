-- Builds a k-d tree of n random points in space, finds the nearest to each of 2n others, and then
-- counts the points in n balls.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Point = Point Int Int Int
data Points = Nil | Cons Point Points
data Axis = X | Y | Z
data Tree = Leaf | Split Axis Tree Point Tree
data Parts = Parts Points Points
-- A point and the square of its distance.
data Best = Best Point Int

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

place :: Int -> Point
place seed = Point (seed `rem` 10007) (seed `quot` 10007 `rem` 10007) (next seed `rem` 10007)

scatter :: Int -> Int -> Points -> Points
scatter 0 _ points = points
scatter count seed points = scatter (count - 1) (next (next seed)) (Cons (place seed) points)

along :: Axis -> Point -> Int
along X (Point x _ _) = x
along Y (Point _ y _) = y
along Z (Point _ _ z) = z

turn :: Axis -> Axis
turn X = Y
turn Y = Z
turn Z = X

gap :: Int -> Int -> Int
gap a b = (a - b) * (a - b)

distance :: Point -> Point -> Int
distance (Point a b c) (Point x y z) = gap a x + gap b y + gap c z

partition :: (Point -> Bool) -> Points -> Points -> Points -> Parts
partition _ Nil yes no = Parts yes no
partition test (Cons p rest) yes no
  | test p = partition test rest (Cons p yes) no
  | otherwise = partition test rest yes (Cons p no)

build :: Axis -> Points -> Tree
build _ Nil = Leaf
build axis (Cons pivot rest) =
  let plane = along axis pivot
      Parts below above = partition (\p -> along axis p < plane) rest Nil Nil
   in Split axis (build (turn axis) below) pivot (build (turn axis) above)

nearest :: Point -> Tree -> Best -> Best
nearest _ Leaf best = best
nearest target (Split axis below point above) best@(Best _ bound) =
  let d = distance target point
      here = along axis target
      plane = along axis point
      (near, far) = if here < plane then (below, above) else (above, below)
      found@(Best _ reach) = nearest target near (if d < bound then Best point d else best)
   in if gap here plane < reach then nearest target far found else found

-- `reach` is the square of the radius.
within :: Point -> Int -> Tree -> Int
within _ _ Leaf = 0
within centre reach (Split axis below point above)
  | gap here plane > reach = within centre reach (if here < plane then below else above)
  | otherwise =
      let own = if distance centre point <= reach then 1 else 0
       in own + within centre reach below + within centre reach above
  where
    here = along axis centre
    plane = along axis point

survey :: (Point -> Int) -> Int -> Int -> Int -> Int
survey _ 0 _ total = total
survey ask count seed total = survey ask (count - 1) (next (next seed)) (total + ask (place seed))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let tree = build X (scatter n 1 Nil)
      closest target =
        let Best point d = nearest target tree (Best target 1000000000) in along X point + d
      total = survey closest (2 * n) 2 0
  print (survey (\centre -> within centre 50000 tree) n 3 total)
