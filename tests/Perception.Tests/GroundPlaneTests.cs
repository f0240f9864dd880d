using MathNet.Numerics;
using Tiller.Perception.Segmentation;

namespace Tiller.Perception.Tests;

public class GroundPlaneTests
{
    [Fact]
    public void The_fit_ignores_objects_and_equals_MathNets_least_squares_on_the_ground_points()
    {
        var random = new Random(12);
        double Between(double min, double max) => min + (max - min) * random.NextDouble();

        for (var round = 0; round < 20; round++)
        {
            var truth = new GroundPlane(Between(-2, -1), Between(-0.02, 0.02), Between(-0.02, 0.02));

            // The area is off centre and sheared, so that every term of the normal equations matters.
            (float X, float Y, float Z) PointAt(double height)
            {
                var x = Between(-5, 10);
                var y = Between(-3, 7) + 0.4 * x;
                return ((float)x, (float)y, (float)(truth.Z + truth.SlopeX * x + truth.SlopeY * y + height));
            }

            var ground = Enumerable.Range(0, 600).Select(_ => PointAt(Between(-0.04, 0.04))).ToArray();
            var objects = Enumerable.Range(0, 200).Select(_ => PointAt(Between(1.2, 2.5)));
            var reflections = Enumerable.Range(0, 20).Select(_ => PointAt(Between(-3, -1.2)));

            var plane = GroundPlane.Fit([.. ground, .. objects, .. reflections], sensorHeight: null);

            var positions = Array.ConvertAll(ground, point => new double[] { point.X, point.Y });
            var elevations = Array.ConvertAll(ground, point => (double)point.Z);
            var expected = Fit.MultiDim(positions, elevations, intercept: true);
            Assert.Equal(expected[0], plane.Z, tolerance: 1e-6);
            Assert.Equal(expected[1], plane.SlopeX, tolerance: 1e-6);
            Assert.Equal(expected[2], plane.SlopeY, tolerance: 1e-6);
        }
    }
}
